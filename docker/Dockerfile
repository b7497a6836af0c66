# From the top of the checkout: docker build -f docker/Dockerfile -t delamx .

# Any Debian-like image whose packages have deal.II 9.4 and Python 3.11, or newer.
ARG BASE=debian:12-slim


FROM ${BASE} AS build
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update && apt-get install --yes --no-install-recommends \
      cmake coinor-libipopt-dev g++ libdeal.ii-dev libeigen3-dev libnanoflann-dev \
      libsuitesparse-dev ninja-build pkg-config python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/*

# The run-time packages have versions in their names, so they are looked up for this base.
# IPOPT is opened on first use: ldd does not show it.
RUN dpkg-query --search $(find /usr/lib -type f -name 'libdeal.ii.so.*' -o -type f -name 'libipopt.so.*') \
      | cut -d: -f1 | sort -u | tee /runtime-packages \
    && test "$(wc -l </runtime-packages)" = 2

ARG PIP_NO_CACHE_DIR=1
COPY docker/*.txt /pins/
RUN python3 -m venv /tools \
    && /tools/bin/pip install --no-deps --requirement /pins/build-requirements.txt \
    && python3 -m venv --without-pip /opt/delamx \
    && /tools/bin/pip --python /opt/delamx install --no-deps --requirement /pins/requirements.txt

# Compile jobs, of about 1 GB each. The default is one a core.
ARG JOBS
COPY . /source
RUN CMAKE_BUILD_PARALLEL_LEVEL=${JOBS:-$(nproc)} \
      /tools/bin/pip wheel --no-build-isolation --no-deps --wheel-dir /wheel /source \
    && /tools/bin/pip --python /opt/delamx install --no-index /wheel/*.whl


FROM ${BASE} AS runtime
ARG DEBIAN_FRONTEND=noninteractive
COPY --from=build /runtime-packages /tmp/
# deal.II's package also holds a large debugging build, which nothing here loads.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3 $(cat /tmp/runtime-packages) \
    && rm -rf /var/lib/apt/lists/* /tmp/runtime-packages /usr/lib/*/libdeal.ii.g.so* \
    && useradd --create-home delamx \
    && install --directory --owner delamx --group delamx /data
COPY --from=build /opt/delamx /opt/delamx

# With `docker run --user` there is no home for Matplotlib's font cache.
ENV PATH=/opt/delamx/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib
USER delamx
WORKDIR /data
ENTRYPOINT ["delamx"]
CMD ["--help"]

# From the top of the checkout: docker build -f docker/Dockerfile -t delamx .

# A Debian image with Python 3.11 or newer among its packages. The wheel is built for that Python.
ARG BASE=debian:12-slim
# An image that holds /bin/micromamba.
ARG MICROMAMBA=mambaorg/micromamba:2

FROM ${MICROMAMBA} AS micromamba


FROM ${BASE} AS tools
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
      ca-certificates python3-dev python3-venv xz-utils


FROM tools AS build
COPY --from=micromamba /bin/micromamba /usr/local/bin/
# Compile jobs, of up to 2 GB each. The default is one a core.
ARG JOBS
COPY . /source
RUN CMAKE_BUILD_PARALLEL_LEVEL=${JOBS:-$(nproc)} /source/scripts/wheel


# `--target wheel --output dist` takes the wheel out; `--build-context wheel=dist` puts one in.
FROM scratch AS wheel
COPY --from=build /source/dist/ /


FROM tools AS environment
ARG PIP_NO_CACHE_DIR=1
COPY docker/requirements.txt /
RUN python3 -m venv /tools \
    && python3 -m venv --without-pip /opt/delamx \
    && /tools/bin/pip --python /opt/delamx install --no-deps --requirement /requirements.txt
COPY --from=wheel / /wheels/
RUN /tools/bin/pip --python /opt/delamx install --no-index --find-links /wheels delamx


FROM ${BASE} AS runtime
ARG DEBIAN_FRONTEND=noninteractive
# Debian's IPOPT is far smaller than the extra `ipopt`. Its package has a version in its name.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3 \
      '?and(?name(^coinor-libipopt[0-9v]+$),?not(?virtual))' \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home delamx \
    && install --directory --owner delamx --group delamx /data
COPY --from=environment /opt/delamx /opt/delamx

# With `docker run --user` there is no home for Matplotlib's font cache.
ENV PATH=/opt/delamx/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib
USER delamx
WORKDIR /data
ENTRYPOINT ["delamx"]
CMD ["--help"]

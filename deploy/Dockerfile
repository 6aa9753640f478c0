# Build from the top of the repository: docker build -f deploy/Dockerfile -t antfloor .
FROM python:3.11-slim

# Kernels for a generic CPU run on any node, whichever built the image.
ENV NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/var/cache/antfloor ANTFLOOR_STATE=/state PYTHONUNBUFFERED=1

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[cluster]" \
    && useradd --uid 10001 --create-home antfloor \
    && install -d -o antfloor /state /var/cache/antfloor

USER 10001
WORKDIR /home/antfloor
RUN antfloor compile

VOLUME /state
ENTRYPOINT ["antfloor"]
CMD ["serve"]

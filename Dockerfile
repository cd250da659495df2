# .ci/image runs these instructions without Docker. It knows only the kinds and forms that are used here.
FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore
RUN useradd --uid 10001 --create-home cohortia && install -d -o cohortia -g cohortia /data

WORKDIR /app
COPY requirements.txt ./
RUN pip install -r requirements.txt
COPY . ./
RUN pip install --no-deps --editable . && python -m compileall -q .

USER 10001
# A small run of each model compiles its loops. They belong to this version of the code, so they stay out of the volume.
ENV HOME=/home/cohortia
RUN cohortia country example-ageing --uncertainty forecast --runs 2 >/dev/null \
    && cohortia neighbourhoods example-town --runs 2 >/dev/null \
    && cohortia areas example-region --runs 2 >/dev/null \
    && cohortia households example-households --agents 1000 --runs 1 >/dev/null

ENV COHORTIA_HOME=/data PORT=8050
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD no_proxy=127.0.0.1 python -c "from urllib.request import urlopen; urlopen('http://127.0.0.1:$PORT/health')"

# One container is a whole server. compose.yaml runs the two commands apart.
CMD ["sh", "-c", "cohortia worker & exec gunicorn app:server"]

FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY services services
COPY app app
COPY migrations migrations
RUN python -m venv /opt/tailquote \
    && /opt/tailquote/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/tailquote /opt/tailquote
RUN useradd --uid 10001 --create-home tailquote && install -d -o tailquote /data
USER 10001
ENV PATH=/opt/tailquote/bin:$PATH \
    TAILQUOTE_DATABASE_URL=sqlite:////data/tailquote.db
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["tailquote"]
CMD ["serve", "--host", "0.0.0.0"]

logLevel: debug
db:
  host: localhost
  port: 5432

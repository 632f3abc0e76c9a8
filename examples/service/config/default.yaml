greeting: Hello
db:
  poolSize: 2

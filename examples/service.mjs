// A service that takes its settings from config/, .env files and variables, and follows changes.
// Run it in examples/service: SHOP_LOG_LEVEL=debug node ../service.mjs
// Bun needs --no-env-file, or it fixes the values of the .env files at the start.
import { createServer } from "node:http";
import process from "node:process";
import { z } from "zod";
import { loadAppConfig, UpError, watchConfig } from "@x/up/config";

// This alone declares the variables: SHOP_PORT, SHOP_LOG_LEVEL, SHOP_DB__POOL_SIZE and so on.
const schema = z.object({
  port: z.int().min(0).max(65535).default(8080),
  logLevel: z.enum(["debug", "info", "warn"]).default("info"),
  greeting: z.string(),
  db: z.object({ url: z.url(), poolSize: z.int().positive().default(4) }),
});

const load = (options) =>
  loadAppConfig({
    ...options,
    cwd: ".",
    schema,
    envPrefix: "SHOP",
    envFile: [".env", ".env.local"],
    envExpand: true,
  });

const settings = await watchConfig(
  load,
  ({ value }) => console.log(`Reloaded: ${value.greeting}`),
  {
    onError: (error) => console.log(`Kept the last good settings. ${error.message}`),
  },
).catch((error) => {
  if (!(error instanceof UpError)) throw error;
  console.error(error.message);
  process.exit(1);
});

const server = createServer((_request, response) => {
  const { greeting, logLevel, db } = settings.current.value;
  const database = new URL(db.url).host;
  response.end(JSON.stringify({ greeting, logLevel, database, poolSize: db.poolSize }));
});
server.listen(settings.current.value.port, "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});

// Brings the local database up to date. `wrangler d1 migrations apply` starts a runtime for each migration, which takes
// about a second. This starts one, and keeps the same record, so that either can carry on from the other.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { localState, type WranglerConfig } from "../cloudflare/wrangler.ts";
import { Failure } from "../failure.ts";

interface Database {
  binding: string;
  database_id?: string;
  preview_database_id?: string;
  migrations_dir: string;
  migrations_table?: string;
}

type RunBatch = (statements: string[], failure: string) => Promise<{ results: { name: string }[] }[]>;

/** This takes one round trip for a batch, where Miniflare's own proxy takes several for each statement. */
const BATCH_WORKER = `export default {
  fetch: async (request, { DB }) =>
    DB.batch((await request.json()).map((sql) => DB.prepare(sql)))
      .then((results) => Response.json(results), (error) => new Response(error.message, { status: 400 })),
};`;

async function migrate(run: RunBatch, { migrations_dir, migrations_table = "d1_migrations" }: Database): Promise<void> {
  const table = `"${migrations_table.replaceAll('"', '""')}"`;
  const columns =
    "id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, applied_at TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP";
  const [, record] = await run(
    [`CREATE TABLE IF NOT EXISTS ${table} (${columns})`, `SELECT name FROM ${table}`],
    "The local database could not be read.",
  );
  const applied = new Set(record?.results.map(({ name }) => name));
  for (const name of readdirSync(migrations_dir).sort()) {
    if (!name.endsWith(".sql") || applied.has(name)) continue;
    const { unstable_splitSqlQuery: split } = await import("wrangler");
    const statements = split(readFileSync(join(migrations_dir, name), "utf8"));
    const note = `INSERT INTO ${table} (name) VALUES ('${name.replaceAll("'", "''")}')`;
    await run([...statements, note], `The migration ${name} could not be applied.`);
  }
}

/** Applies each missing migration, whole or not at all, and then the statement `update`. */
export async function prepareDatabase(config: WranglerConfig, projectDir: string, update?: string): Promise<void> {
  const database: Database | undefined = config.d1_databases.find(({ binding }) => binding === "DB");
  if (!database) throw new Failure("wrangler.toml has no D1 database with the binding DB.");
  const { Miniflare, convertV4MiniflareOptions } = await import("miniflare");
  const runtime = new Miniflare(
    convertV4MiniflareOptions({
      modules: true,
      script: BATCH_WORKER,
      cf: false,
      // `wrangler dev` looks for the database in this folder and under this name.
      resourcePersistencePath: join(localState(projectDir), "v3"),
      d1Databases: { DB: database.preview_database_id ?? database.database_id ?? database.binding },
    }),
  );
  const run: RunBatch = async (statements, failure) => {
    const reply = await runtime.dispatchFetch("http://localhost/", {
      method: "POST",
      body: JSON.stringify(statements),
    });
    if (!reply.ok) throw new Failure(`${await reply.text()}\n${failure}`);
    return (await reply.json()) as Awaited<ReturnType<RunBatch>>;
  };
  try {
    await migrate(run, database);
    if (update) await run([update], "The local database could not be updated.");
  } finally {
    await runtime.dispose();
  }
}

import { createWriteStream, existsSync, rmSync } from "node:fs";
import { once } from "node:events";
import { pipeline } from "node:stream/promises";
import { writeExport, type Export } from "../../client/src/import/export.ts";
import { Deployment, DEPLOYMENT_OPTION } from "../cloudflare/deployment.ts";
import { teamsInDatabase, usersInDatabase, type Query } from "../cloudflare/export-sql.ts";
import { localState } from "../cloudflare/wrangler.ts";
import { command, type CommandResult } from "../command.ts";
import { Failure, usageError } from "../failure.ts";
import { SERVER_OPTIONS, withApi } from "../server/connect.ts";

async function save(source: Export, path: string | undefined): Promise<CommandResult> {
  let count = 0;
  async function* users() {
    for await (const user of source.users) {
      count += 1;
      yield user;
    }
  }
  const pieces = writeExport({ ...source, users: users() });
  if (path === undefined) {
    await pipeline(pieces, process.stdout, { end: false });
    return { json: undefined, lines: [] };
  }
  const file = createWriteStream(path, { flags: "wx", mode: 0o600 });
  await once(file, "open");
  // Half a file could be taken for the whole.
  await pipeline(pieces, file).catch((error: unknown) => {
    rmSync(path, { force: true });
    throw error;
  });
  return {
    json: { file: path, users: count },
    lines: [`Wrote ${count} ${count === 1 ? "user" : "users"} to ${path}.`],
  };
}

export const exportUsers = command({
  summary: "Export users and teams as a file that imports again",
  arguments: ["[FILE]"],
  notes:
    "Without FILE it writes to standard output. No route gives password hashes, so --with-hashes reads the database:\n" +
    "it needs no Keyward credential, and --remote goes by your `npx wrangler login`. Either way it is audited.",
  options: {
    format: { value: "FORMAT", help: "csv or json. Default: by the ending of FILE, or else csv" },
    "with-hashes": { help: "Add password hashes. It needs FILE, and --local or --remote" },
    local: { help: "The database of `keyward dev` or `npm start` in this folder" },
    remote: { help: "The deployed database" },
    ...DEPLOYMENT_OPTION,
    ...SERVER_OPTIONS,
  },
  async run(options, path?: string) {
    const { local, remote, "with-hashes": withHashes } = options;
    const format = options.format?.toLowerCase() ?? (/\.json$/i.test(path ?? "") ? "json" : "csv");
    if (format !== "csv" && format !== "json") throw usageError("--format must be csv or json.");
    if (path === undefined && "json" in options)
      throw usageError("--json needs FILE. For the users as JSON, use --format json.");
    if (path !== undefined && existsSync(path)) throw new Failure(`${path} exists. Name a new file.`);
    if (!withHashes) {
      if (local || remote || options.name) throw usageError("--local, --remote and --name go with --with-hashes.");
      return withApi(options, (api) =>
        save({ format, teams: api.list("/api/admin/teams"), users: api.list("/api/admin/users/export") }, path),
      );
    }

    if (path === undefined) throw usageError("--with-hashes needs FILE, which only you will be able to read.");
    if (local === remote) throw usageError("Choose the database: either --local or --remote.");
    if (local && options.name) throw usageError("--name goes with --remote.");
    if (local && !existsSync(localState(process.cwd()))) {
      throw new Failure("This folder has no local database. Run this where `keyward dev` or `npm start` runs.");
    }
    const deployment = Deployment.named(options.name);
    const query: Query = (sql) => deployment.query(local ? "local" : "remote", sql, "The export did not finish.");
    return save({ format, withHashes, teams: await teamsInDatabase(query), users: usersInDatabase(query) }, path);
  },
});

// Runs wrangler's commands on one named deployment.
import { stripVTControlCharacters } from "node:util";
import { Failure, usageError } from "../failure.ts";
import { packageRoot } from "../package-root.ts";
import { SETTINGS_FILE } from "../settings/file.ts";
import { capture, type ProcessResult } from "../system/processes.ts";
import * as wrangler from "./wrangler.ts";

export const DEPLOYMENT_OPTION = {
  name: { value: "NAME", help: "The Worker's and the database's name, for a second deployment. Default: keyward" },
} as const;

export const PRODUCTION_SETTINGS_FILE = `${SETTINGS_FILE}.production`;

function renamed(config: wrangler.WranglerConfig, name: string): wrangler.WranglerConfig {
  return {
    ...config,
    name,
    // The routes and the ids in wrangler.toml belong to the main deployment.
    route: undefined,
    routes: undefined,
    workers_dev: undefined,
    d1_databases: config.d1_databases.map((d1) => ({ ...d1, database_name: name, database_id: undefined })),
    kv_namespaces: config.kv_namespaces.map((kv) => ({ ...kv, id: undefined })),
  };
}

export class Deployment {
  readonly settingsFile: string;
  readonly folder: string;
  #config: wrangler.WranglerConfig;

  private constructor(config: wrangler.WranglerConfig, settingsFile: string) {
    this.#config = config;
    this.settingsFile = settingsFile;
    this.folder = wrangler.makeRunFolder(process.cwd(), config);
  }

  static named(typed: string | undefined): Deployment {
    const name = typed?.toLowerCase();
    // `production` and `example` would share a settings file with the main deployment and with the example.
    if (name && (!/^[a-z\d]([a-z\d-]{0,48}[a-z\d])?$/.test(name) || name === "production" || name === "example")) {
      throw usageError("--name takes up to 50 letters, digits and inner hyphens, and not `production` or `example`.");
    }
    const config = wrangler.readConfig(packageRoot);
    if (!name || name === config.name) return new Deployment(config, PRODUCTION_SETTINGS_FILE);
    return new Deployment(renamed(config, name), `${SETTINGS_FILE}.${name}`);
  }

  get config(): wrangler.WranglerConfig {
    return this.#config;
  }

  configure(changes: Partial<wrangler.WranglerConfig>): void {
    this.#config = { ...this.#config, ...changes };
    wrangler.writeConfig(this.folder, this.#config);
  }

  async tryRun(args: string[], env: Record<string, string> = {}): Promise<ProcessResult> {
    // Some of its answers are read from its log, which a level in the user's environment would silence or swamp.
    const options = { cwd: this.folder, env: { ...wrangler.WRANGLER_ENV, WRANGLER_LOG: "log", ...env } };
    const outcome = await capture(wrangler.wranglerCommand(...args), options);
    return { ...outcome, output: stripVTControlCharacters(outcome.output).replaceAll("\t", "  ") };
  }

  /** `failure` says what it means if wrangler fails. */
  async run(args: string[], failure: string, env?: Record<string, string>): Promise<ProcessResult> {
    const outcome = await this.tryRun(args, env);
    if (!outcome.ok) throw wranglerFailure(outcome, failure);
    return outcome;
  }

  /** Runs the statements as one transaction, and gives the rows of the last. */
  async query<Row = Record<string, unknown>>(place: "local" | "remote", sql: string, failure: string): Promise<Row[]> {
    const where = place === "local" ? ["--local", `--persist-to=${wrangler.localState(process.cwd())}`] : ["--remote"];
    const args = ["d1", "execute", "DB", ...where, "--json", `--command=${sql}`];
    const rows = parseJsonList<{ results?: Row[] }>(await this.tryRun(args), failure).at(-1)?.results;
    if (!rows) throw new Failure(failure);
    return rows;
  }
}

function wranglerFailure({ output }: ProcessResult, failure: string): Failure {
  const hint = output.includes("CLOUDFLARE_API_TOKEN")
    ? "\nRun `npx wrangler login`, or set CLOUDFLARE_API_TOKEN."
    : "";
  return new Failure(`${output}\n\n${failure}${hint}`);
}

/** Anything but a JSON list is a failure, never an empty list. wrangler may print a notice before it. */
function parseJsonList<Item>(outcome: ProcessResult, failure: string): Item[] {
  const json = outcome.ok && /^\[(\]|$.*^\])/ms.exec(outcome.stdout)?.[0];
  if (!json) throw wranglerFailure(outcome, failure);
  return JSON.parse(json) as Item[];
}

// Starts and stops the walls' sandboxes. Each is a process that gets nothing but the environment made here.
import { fork, type ChildProcess } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Api } from "../keyward.ts";

const RUNNER = join(import.meta.dirname, "..", "sandbox", "runner.ts");

export class Sandboxes {
  readonly #platform: Api;
  readonly #appOrigin: string;
  readonly #running = new Map<string, Promise<ChildProcess>>();

  constructor(platform: Api, appOrigin: string) {
    this.#platform = platform;
    this.#appOrigin = appOrigin;
  }

  /** An event can arrive twice, so this does nothing for a sandbox that is running. */
  async start(sessionId: string): Promise<void> {
    const launched = this.#running.get(sessionId) ?? this.#launch(sessionId);
    this.#running.set(sessionId, launched);
    try {
      await launched;
    } catch (error) {
      this.#running.delete(sessionId);
      throw error;
    }
  }

  async stop(sessionId: string): Promise<void> {
    const launched = this.#running.get(sessionId);
    this.#running.delete(sessionId);
    (await launched?.catch(() => undefined))?.kill();
  }

  async #launch(sessionId: string): Promise<ChildProcess> {
    const params = { id: sessionId };
    const runner = await this.#platform.post("/api/sessions/{id}/runner-token", {
      params,
      body: { algorithm: "EdDSA" },
    });
    // The reply holds a broker token that is good for this work session and this one model, and no key.
    const { env } = await this.#platform.post("/api/sessions/{id}/environment", {
      params,
      body: { brokered: true, connections: ["muse"], models: ["muse-1"] },
    });
    const folder = mkdtempSync(join(tmpdir(), "pinboard-sandbox-"));
    const sandbox = fork(RUNNER, {
      cwd: folder,
      env: {
        ...env,
        KEYWARD_URL: this.#platform.connection.url,
        SESSION_ID: sessionId,
        RUNNER_TOKEN: runner.token,
        SANDBOX_PUBLIC_KEY: JSON.stringify(runner.sandboxPublicKey),
        APP_ORIGIN: this.#appOrigin,
      },
    });
    const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
    process.once("exit", removeFolder);
    return sandbox.once("exit", () => {
      process.off("exit", removeFolder);
      removeFolder();
    });
  }
}

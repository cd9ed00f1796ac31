// Wraps the unchanged Worker so that a test can fail or pause one room, and move the clock while sockets stay open.
import assert from "node:assert/strict";
import path from "node:path";
import { assertStatus, eventually, type Keyward, type WorkSession } from "../support/index.ts";
import type { RuntimeOptions } from "../support/runtime.ts";

/**
 * `join`, `prompt` and `command` are calls from the Worker, before the room sees them. `database` is a batch that the
 * room sends to D1. A paused `clean-up` of its occupants fails at once and lands afterwards, as after a time-out.
 */
export type Step = "join" | "prompt" | "command" | "database" | "clean-up";

const CONTROLS = "/test-controls";

const entry = (main: string) => `
  import { DurableObject, WorkerEntrypoint } from "cloudflare:workers";
  import Main, { SessionRoom as Room } from "${main}";
  export * from "${main}";

  const clock = { ahead: 0 };
  const realNow = Date.now;
  Date.now = () => (clock.stoppedAt ?? realNow()) + clock.ahead;
  globalThis.Date = new Proxy(Date, { construct: (Real, values) => new Real(...(values.length ? values : [Date.now()])) });

  const realSetTimeout = setTimeout;
  globalThis.setTimeout = (action, delay) => {
    if (!clock.holdsShortTimers || delay >= 1000) return realSetTimeout(action, delay);
    return realSetTimeout(async () => {
      while (clock.holdsShortTimers) await scheduler.wait(5);
      action();
    }, delay);
  };

  const rooms = new Map();
  const controlsOf = (id) => rooms.get(String(id)) ?? rooms.set(String(id), { starts: 0, waiting: 0 }).get(String(id));

  function failIfTold(controls, step) {
    if (controls.failing === step) throw new Error("The test made this " + step + " fail");
  }
  // Holds only the first to arrive. A promise cannot be shared between requests, so it polls.
  async function pauseIfTold(controls, step, afterwards) {
    if (controls.paused !== step || controls.waiting > 0) return;
    controls.waiting += 1;
    while (controls.paused === step) await scheduler.wait(5);
    await afterwards?.();
    controls.waiting -= 1;
  }

  export class SessionRoom extends DurableObject {
    #room;
    #controls;
    constructor(state, env) {
      super(state, env);
      const controls = (this.#controls = controlsOf(state.id));
      controls.starts += 1;
      const DB = {
        prepare(sql) {
          const statement = env.DB.prepare(sql);
          if (controls.paused !== "clean-up" || !sql.startsWith("DELETE FROM room_occupants")) return statement;
          const landLate = async (values) => {
            state.waitUntil(pauseIfTold(controls, "clean-up", () => statement.bind(...values).all()));
            throw new Error("The test made this clean-up time out");
          };
          return { bind: (...values) => ({ all: () => landLate(values) }) };
        },
        async batch(statements) {
          failIfTold(controls, "database");
          const results = await env.DB.batch(statements);
          await pauseIfTold(controls, "database");
          return results;
        },
      };
      if (controls.sockets) {
        const real = state.getWebSockets();
        state.getWebSockets = () => Array.from({ length: controls.sockets }, (_, index) => real[index % real.length]);
      }
      this.#room = new Room(state, { ...env, DB });
    }
    async fetch(request) {
      const body = await request.clone().text();
      const step = request.headers.has("upgrade") ? "join" : /prompt/i.test(body) ? "prompt" : "command";
      failIfTold(this.#controls, step);
      await pauseIfTold(this.#controls, step);
      return this.#room.fetch(request);
    }
    alarm(...values) { return this.#room.alarm(...values); }
    webSocketMessage(...values) { return this.#room.webSocketMessage(...values); }
    webSocketClose(...values) { return this.#room.webSocketClose(...values); }
    webSocketError(...values) { return this.#room.webSocketError(...values); }
  }

  export default class extends WorkerEntrypoint {
    async fetch(request) {
      if (new URL(request.url).pathname !== "${CONTROLS}") return new Main(this.ctx, this.env).fetch(request);
      const { room, ...changes } = await request.json();
      return Response.json(Object.assign(room ? controlsOf(this.env.SESSION_ROOM.idFromName(room)) : clock, changes));
    }
    scheduled(event) { return new Main(this.ctx, this.env).scheduled(event); }
  }
`;

/** `startKeyward({ configure: controllable })` */
export const controllable: RuntimeOptions["configure"] = (worker) => {
  const contents = entry(`./${path.basename(worker.modules[0]?.path ?? "")}`);
  const wrapper = { type: "ESModule", path: path.join(worker.modulesRoot, "controls.js"), contents };
  return { ...worker, modules: [wrapper, ...worker.modules] };
};

export class Controls {
  readonly #keyward: Keyward;

  constructor(keyward: Keyward) {
    this.#keyward = keyward;
  }

  /** How often the room's constructor has run. */
  async starts({ id }: WorkSession): Promise<number> {
    return (await this.#set({ room: id })).starts;
  }

  failing<T>({ id }: WorkSession, step: Step, action: () => Promise<T>): Promise<T> {
    return this.#during({ room: id, failing: step }, { room: id, failing: null }, action);
  }

  /** Holds `call` at `step` (for `database`, with D1's answer in hand) while `meanwhile` runs. */
  async interrupt<T>({ id }: WorkSession, step: Step, call: () => Promise<T>, meanwhile: () => Promise<unknown>) {
    const isWaiting = async () => (await this.#set({ room: id })).waiting > 0;
    const { outcome } = await this.#during({ room: id, paused: step }, { room: id, paused: null }, async () => {
      const outcome = call();
      await eventually(async () => assert.ok(await isWaiting()));
      await meanwhile();
      return { outcome };
    });
    await eventually(async () => assert.ok(!(await isWaiting())));
    return outcome;
  }

  /** Runs `action` with the Worker's clock moved. Alarms keep the real time. */
  after<T>(seconds: number, action: () => Promise<T>): Promise<T> {
    return this.#during({ ahead: seconds * 1000 }, { ahead: 0 }, action);
  }

  /** Runs `action` with the Worker's clock stopped, so that a stall cannot outlast a rate's window. */
  withClockStopped<T>(action: () => Promise<T>): Promise<T> {
    return this.#during({ stoppedAt: Date.now() }, { stoppedAt: null }, action);
  }

  /** Runs `action` while no timer of under a second fires, so that a large room keeps its lists back. */
  holdingTimers<T>(action: (release: () => Promise<unknown>) => Promise<T>): Promise<T> {
    const released = { holdsShortTimers: false };
    return this.#during({ holdsShortTimers: true }, released, () => action(() => this.#set(released)));
  }

  /** Makes the room wake with this many sockets, by listing its real ones over and over. */
  async crowd({ id }: WorkSession, sockets: number): Promise<void> {
    await this.#set({ room: id, sockets });
    await this.#keyward.evict("SessionRoom", id);
  }

  async #during<T>(change: object, undo: object, action: () => Promise<T>): Promise<T> {
    await this.#set(change);
    try {
      return await action();
    } finally {
      await this.#set(undo);
    }
  }

  async #set(change: object) {
    return assertStatus(await this.#keyward.client().post(CONTROLS, change)) as { starts: number; waiting: number };
  }
}

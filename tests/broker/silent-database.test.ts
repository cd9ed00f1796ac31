// A running call cannot be shown to have lost its access while D1 is silent, so it must not go on.
import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "../support/index.ts";
import { addService, startSandbox, startStream } from "./support.ts";
import { startWiredKeyward } from "./wire.ts";

// From the call to the service on, D1 answers nothing and no wait of over three seconds ever ends. Only the broker's
// own short timers are left to end the stream, however slowly this machine runs them.
const keyward = await startWiredKeyward({
  before: `
    import { env } from "cloudflare:workers";
    let isSilent = false;
    const replace = (owner, method, replacement) => {
      const real = owner[method];
      owner[method] = function (...values) {
        return replacement(() => real.apply(this, values), ...values);
      };
    };
    const unlessSilent = (real) => (isSilent ? new Promise(() => undefined) : real());
    replace(Object.getPrototypeOf(env.DB), "batch", unlessSilent);
    for (const method of ["all", "raw"]) replace(Object.getPrototypeOf(env.DB.prepare("SELECT 1")), method, unlessSilent);
    replace(globalThis, "fetch", (real, target) => {
      isSilent ||= !/github/.test(new URL(target.url ?? target).host);
      return real();
    });
    replace(globalThis, "setTimeout", (real, action, delay) =>
      isSilent ? realSetTimeout(action, delay > 3000 ? 3_600_000 : delay) : real(),
    );
  `,
});

test("a stream is broken off when its check gets no answer", { timeout: 120_000 }, async () => {
  const service = await addService(keyward);
  const { reader, signal } = await startStream(await startSandbox(keyward, await keyward.person()), service);
  await assert.rejects(reader.read());
  await eventually(() => assert.ok(signal.aborted));
});

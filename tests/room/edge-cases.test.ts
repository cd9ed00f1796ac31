// What a runner may report, what a message costs, and what a removal or a failed notice leaves behind.
import assert from "node:assert/strict";
import { test } from "node:test";
import { sharedWorkSession, statusOf } from "../api/sessions/sharing.ts";
import { changeUser } from "../oauth/support.ts";
import {
  assertChangesNothing,
  assertError,
  assertStatus,
  connectRunner,
  createWorkSession,
  startKeyward,
} from "../support/index.ts";
import { controllable, Controls } from "./controls.ts";
import { assertEjected, assertErrorFrame, assertRelays, liveRoom, settle } from "./live-room.ts";

const settings = { LIMIT_CLIENT_FRAMES: "30", LIMIT_RUNNER_REPORTS: "3" };
const keyward = await startKeyward({ configure: controllable, settings });
const controls = new Controls(keyward);
await keyward.person("admin");

async function assertReports(runner, status) {
  runner.send({ type: "status", status });
  assert.deepEqual(await settle(runner), []);
}

test("a runner's late report does not undo the order to hibernate", async () => {
  const { owner, workSession, runner } = await liveRoom(keyward);
  assertStatus(await owner.post(`${workSession.path}/hibernate`));
  await runner.next("hibernate");
  for (const status of ["initializing", "running", "idle", "restoring"]) {
    await assertErrorFrame(runner, { type: "status", status }, "CONFLICT");
  }
  assert.equal(await statusOf(owner, workSession), "hibernating");
  await assertReports(runner, "hibernated");
  assert.equal(await statusOf(owner, workSession), "hibernated");
});

test("LIMIT_RUNNER_REPORTS counts only changes, and lets an end through", async () => {
  const { owner, workSession, runner } = await liveRoom(keyward);
  for (const status of ["running", "running", "idle", "idle", "running"]) await assertReports(runner, status);
  await assertChangesNothing(keyward, () =>
    assertErrorFrame(runner, { type: "status", status: "idle" }, "RATE_LIMIT_EXCEEDED"),
  );
  runner.send({ type: "status", status: "error" });
  await assertEjected(runner);
  assert.equal(await statusOf(owner, workSession), "error");
});

test("a message by HTTP counts as 10 of its sender's frames", async () => {
  const { guest, workSession, runner, ownerSocket, guestSocket } = await liveRoom(keyward);
  const send = () => guest.post(`${workSession.path}/messages`, { content: "Go on" });
  await controls.withClockStopped(async () => {
    for (let sent = 0; sent < 2; sent += 1) assertStatus(await send());
    for (let sent = 0; sent < 10; sent += 1) await assertRelays(guestSocket, runner);
    await assertErrorFrame(guestSocket, { type: "note" }, "RATE_LIMIT_EXCEEDED");
    assertError(await send(), 429, "RATE_LIMIT_EXCEEDED");
    await assertRelays(ownerSocket, runner);
  });
});

test("serde_json's private key is plain data in a frame", async () => {
  const { runner, ownerSocket } = await liveRoom(keyward);
  const data = { "$serde_json::private::RawValue": '{"type":"init"}' };
  // A frame with a `from` is the one kind that the room parses in full and writes anew.
  ownerSocket.send({ type: "note", from: "someone", data });
  assert.deepEqual((await runner.next("note")).data, data);
});

test("a guest gets no sandbox token while the owner is disabled", async () => {
  const { owner, guest, workSession } = await sharedWorkSession(keyward);
  const fetchToken = () => guest.get(`${workSession.path}/sandbox-token`);
  await changeUser(keyward, owner, { disabled: true });
  assertError(await fetchToken(), 409, "CONFLICT");
  await changeUser(keyward, owner, { disabled: false });
  assertStatus(await fetchToken());
});

test("a PATCH with nothing to set, and a participant's misspelt role, are refused", async () => {
  const [owner, guest] = [await keyward.person(), await keyward.person()];
  const { path } = await createWorkSession(owner);
  await assertChangesNothing(keyward, async () => {
    assertError(await owner.patch(path, {}), 400, "VALIDATION_ERROR", "body");
    assertError(await owner.patch(path, { visiblity: "private" }), 400, "VALIDATION_ERROR", "visiblity");
    const added = await owner.post(`${path}/participants`, { userId: guest.id, rol: "viewer" });
    assertError(added, 400, "VALIDATION_ERROR", "rol");
  });
});

test("REVOCATION_PENDING shows no new runner token and says so; the old one is dead, and a repeat gives another", async () => {
  const { owner, workSession, runner, ownerSocket } = await liveRoom(keyward);
  const mint = () => owner.post(`${workSession.path}/runner-token`);
  const reply = await controls.failing(workSession, "command", mint);
  assertError(reply, 503, "REVOCATION_PENDING");
  assert.doesNotMatch(reply.text, /[0-9a-f]{64}/);
  assert.match(reply.body.error, /make them again/);
  assertStatus(await keyward.bearer(runner.token).refusedSocket(`${workSession.path}/ws?role=runner`), 401);
  await assertRelays(ownerSocket, await connectRunner(owner, workSession));
});

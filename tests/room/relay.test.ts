// What passes between clients and the runner, and what does not.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { keyOf, share, statusOf } from "../api/sessions/sharing.ts";
import { assertDone, assertError, assertStatus, connectClient, startKeyward } from "../support/index.ts";
import { controllable, Controls } from "./controls.ts";
import { assertEjected, assertErrorFrame, assertRelays, liveRoom, settle } from "./live-room.ts";

const CLIENT_FRAMES = 40;
const keyward = await startKeyward({ configure: controllable, settings: { LIMIT_CLIENT_FRAMES: `${CLIENT_FRAMES}` } });
const controls = new Controls(keyward);
const MEBIBYTE = 1024 * 1024;
const frameOf = (bytes, filler = "x") =>
  `{"type":"big","a":"${filler.repeat((bytes - 21) / Buffer.byteLength(filler))}"}`;

async function assertNothingRelayed(...sockets) {
  for (const socket of sockets) assert.deepEqual(await settle(socket), []);
}

test("a client's frame goes to the runner alone, with the server's word on who sent it", async () => {
  const { owner, guest, runner, ownerSocket, guestSocket } = await liveRoom(keyward);
  const forged = { id: owner.id, role: "owner" };
  guestSocket.send({ type: "answer", content: "héllo 👋", from: forged, From: forged });
  assert.deepEqual(await runner.next(), {
    type: "answer",
    content: "héllo 👋",
    from: { id: guest.id, role: "collaborator" },
  });
  ownerSocket.send({ type: "abort" });
  assert.deepEqual(await runner.next(), { type: "abort", from: forged });
  await assertNothingRelayed(ownerSocket, guestSocket);
});

test("the runner's frame reaches every client byte for byte, and no other room", async () => {
  const [{ runner, ownerSocket, guestSocket }, other] = [await liveRoom(keyward, "viewer"), await liveRoom(keyward)];
  const text = '{ "type": "chunk", "n": 12345678901234567890123, "text": "\\u00e9 é" }';
  const arrivals = [ownerSocket, guestSocket].map(({ ws }) => once(ws, "message"));
  runner.send(text);
  for (const [data] of await Promise.all(arrivals)) assert.equal(String(data), text);
  await assertNothingRelayed(runner, other.ownerSocket, other.runner);
});

test("a viewer's frame gets an error, whether the viewer is one by invitation, by scope or by ceiling", async () => {
  const { owner, workSession, runner, guestSocket } = await liveRoom(keyward, "viewer");
  const viewers = [guestSocket];
  for (const limit of [{ scopes: ["sessions:read"] }, { role: "viewer" }]) {
    viewers.push(await connectClient(await keyOf(keyward, owner, limit), workSession));
  }
  for (const viewer of viewers) await assertErrorFrame(viewer, { type: "prompt", role: "owner" }, "FORBIDDEN");
  await assertNothingRelayed(runner);
});

test("a changed role holds from the next frame of an open socket", async () => {
  const { owner, guest, workSession, runner, guestSocket } = await liveRoom(keyward);
  const setOrgRole = async (role) =>
    assertDone(await keyward.platform().patch(`/api/admin/users/${guest.id}`, { role }));
  const setVisibility = async (visibility) => assertDone(await owner.patch(workSession.path, { visibility }));
  for (const [lower, raise] of [
    [() => setOrgRole("viewer"), () => setOrgRole("member")],
    [() => share(owner, workSession, guest, "viewer"), () => setVisibility("org_joinable")],
    [() => setVisibility("org_visible"), () => share(owner, workSession, guest)],
  ]) {
    await lower();
    await assertErrorFrame(guestSocket, { type: "prompt" }, "FORBIDDEN");
    await assertNothingRelayed(runner);
    await raise();
    await assertRelays(guestSocket, runner);
  }
});

test("with no runner, a frame and a message are refused and not kept", async () => {
  const { guest, workSession, runner, guestSocket } = await liveRoom(keyward);
  await runner.close();
  await guestSocket.next("status");
  await assertErrorFrame(guestSocket, { type: "prompt" }, "CONFLICT");
  assertError(await guest.post(`${workSession.path}/messages`, { content: "hello" }), 409, "CONFLICT");
  const returned = await keyward.bearer(runner.token).socket(`${workSession.path}/ws?role=runner`);
  assert.deepEqual(await settle(returned), [{ type: "init" }]);
});

test("a message posted over HTTP reaches the runner as it was written", async () => {
  const { guest, workSession, runner } = await liveRoom(keyward);
  const post = (body) => guest.post(`${workSession.path}/messages`, body);
  for (const content of [undefined, "", " \n", 7])
    assertError(await post({ content }), 400, "VALIDATION_ERROR", "content");
  const content = '  "}\r\n<b>fix it</b>\n';
  const { success, messageId } = assertStatus(await post({ content, from: { id: "someone" } }));
  assert.equal(success, true);
  const [frame, ...others] = await settle(runner);
  assert.partialDeepStrictEqual(frame, {
    type: "prompt",
    messageId,
    content,
    from: { id: guest.id, role: "collaborator" },
  });
  assert.deepEqual(others, []);
});

test("a malformed frame gets an error frame and harms nobody", async () => {
  const { runner, ownerSocket, guestSocket } = await liveRoom(keyward);
  const malformed = [
    ...["", "hello", "null", "7", "{}", '["prompt"]', '{"type":""}', '{"type":7}', '{"type":"a"', '{"type":"a"}{}'],
    '{"type":"a","type":"init"}',
    '{"type":"\\ud800"}',
    "[".repeat(100_000),
    Buffer.from('{"type":"prompt"}'),
  ];
  for (const sender of [guestSocket, runner]) {
    for (const frame of malformed) await assertErrorFrame(sender, frame, "VALIDATION_ERROR");
  }
  await assertErrorFrame(
    runner,
    `{"type":"status","a":${"[".repeat(50_000)}${"]".repeat(50_000)}}`,
    "VALIDATION_ERROR",
  );
  await assertNothingRelayed(runner, ownerSocket, guestSocket);
  await assertRelays(guestSocket, runner);
  await assertRelays(runner, ownerSocket);
});

test("neither side can send the room's own frames", async () => {
  const { owner, workSession, runner, ownerSocket } = await liveRoom(keyward);
  for (const type of ["init", "user.joined", "User.Left", "error", "pong", "hibernate", "wake", "STATUS"]) {
    for (const sender of [runner, ownerSocket]) await assertErrorFrame(sender, { type }, "FORBIDDEN");
  }
  await assertErrorFrame(runner, '{"t\\u0079pe":"\\u0069nit"}', "FORBIDDEN");
  await assertErrorFrame(ownerSocket, { type: "status", status: "error" }, "FORBIDDEN");
  await assertNothingRelayed(runner, ownerSocket);
  assert.equal(await statusOf(owner, workSession), "initializing");
});

test("a second type in another letter case reaches neither side", async () => {
  const { runner, ownerSocket } = await liveRoom(keyward);
  for (const [sender, receiver] of [
    [ownerSocket, runner],
    [runner, ownerSocket],
  ]) {
    sender.send({ type: "note", Type: "init" });
    await settle(sender);
    assert.ok((await settle(receiver)).every((frame) => !("Type" in frame)));
  }
});

test("a frame of 1 MiB passes, and one byte more does not", async () => {
  const { runner, guestSocket } = await liveRoom(keyward);
  assert.equal(frameOf(MEBIBYTE).length, MEBIBYTE);
  for (const [sender, receiver] of [
    [guestSocket, runner],
    [runner, guestSocket],
  ]) {
    await assertErrorFrame(sender, frameOf(MEBIBYTE + 1), "VALIDATION_ERROR");
    await assertErrorFrame(sender, frameOf(MEBIBYTE + 1, "é"), "VALIDATION_ERROR");
    await assertNothingRelayed(receiver);
    sender.send(frameOf(MEBIBYTE));
    assert.equal((await receiver.next()).a.length, MEBIBYTE - 21);
  }
});

test("the frame rate is counted by user, spares the others, and recovers", async () => {
  const { guest, workSession, runner, ownerSocket, guestSocket } = await liveRoom(keyward);
  const secondSocket = await connectClient(guest, workSession);
  await controls.withClockStopped(async () => {
    for (let index = 0; index < CLIENT_FRAMES; index += 1) guestSocket.send({ type: "chunk", index });
    await assertErrorFrame(guestSocket, { type: "chunk" }, "RATE_LIMIT_EXCEEDED");
    await assertErrorFrame(secondSocket, { type: "chunk" }, "RATE_LIMIT_EXCEEDED");
  });
  assert.equal((await settle(runner)).length, CLIENT_FRAMES);
  assert.deepEqual(await guestSocket.drain(), []);
  await assertRelays(ownerSocket, runner);
  await controls.after(11, () => assertRelays(guestSocket, runner));
});

test("a runner cannot flood D1 with status reports", async () => {
  const { runner } = await liveRoom(keyward);
  for (let index = 0; index < 50; index += 1) runner.send({ type: "status", status: "initializing" });
  await assertErrorFrame(runner, { type: "status", status: "running" }, "RATE_LIMIT_EXCEEDED");
});

test("the runner's status is stored, audited and announced, in order with its other frames", async () => {
  const { owner, workSession, runner, guestSocket } = await liveRoom(keyward);
  const tunnelUrls = { terminal: "https://terminal.sandbox.example/", local: "http://127.0.0.1:3000/" };
  const audit = await keyward.auditOf(async () => {
    runner.send({ type: "status", status: "running", tunnelUrls });
    runner.send({ type: "chunk" });
    runner.send({ type: "status", status: "running" });
    runner.send({ type: "status", status: "hibernating" });
    await assertNothingRelayed(runner);
  });
  const status = (status) => ({ type: "status", data: { runnerConnected: true, status } });
  assert.deepEqual(await settle(guestSocket), [status("running"), { type: "chunk" }, status("hibernating")]);
  assert.partialDeepStrictEqual((await owner.get(workSession.path)).body.session, {
    status: "hibernating",
    tunnelUrls,
  });
  assert.deepEqual(
    audit.map((row) => [row.action, row.actor_type]),
    Array(2).fill(["work_session.status", "runner"]),
  );
});

test("a bad status report changes nothing", async () => {
  const { owner, workSession, runner, guestSocket } = await liveRoom(keyward);
  const urls = ["http://sandbox.example/", "javascript:0", "http://127.0.0.1.sandbox.example/", "/terminal", 7];
  for (const report of [
    { status: "asleep" },
    { status: "running", tunnelUrls: { "<b>": "https://sandbox.example/" } },
    ...urls.map((terminal) => ({ status: "running", tunnelUrls: { terminal } })),
  ]) {
    await assertErrorFrame(runner, { type: "status", ...report }, "VALIDATION_ERROR");
  }
  await assertNothingRelayed(guestSocket);
  assert.equal(await statusOf(owner, workSession), "initializing");
});

test("hibernate and wake become one order each for the runner", async () => {
  const { guest, workSession, runner, ownerSocket } = await liveRoom(keyward);
  for (const order of ["hibernate", "hibernate", "wake", "wake"]) {
    assertStatus(await guest.post(`${workSession.path}/${order}`));
  }
  assert.deepEqual(await settle(runner), [{ type: "hibernate" }, { type: "wake" }]);
  assert.deepEqual(
    (await settle(ownerSocket)).map(({ data }) => data.status),
    ["hibernating", "restoring"],
  );
});

test("a runner that reports an end closes the room, and cannot take it back", async () => {
  const { owner, workSession, runner, guestSocket } = await liveRoom(keyward);
  runner.send({ type: "status", status: "error" });
  runner.send({ type: "status", status: "running" });
  runner.send({ type: "secret" });
  await Promise.all([runner, guestSocket].map(assertEjected));
  assert.deepEqual(guestSocket.received.at(-1), { type: "status", data: { runnerConnected: false, status: "error" } });
  assert.equal(await statusOf(owner, workSession), "error");
});

test("a runner cannot wake its work session past the owner's limit", async () => {
  const { owner, workSession, runner } = await liveRoom(keyward);
  assertDone(await keyward.platform().patch(`/api/admin/users/${owner.id}`, { maxActiveSessions: 1 }));
  assertDone(await keyward.platform().patch(workSession.path, { status: "hibernated" }));
  assertStatus(await owner.post("/api/sessions", { workspace: "w" }), 201);
  await assertErrorFrame(runner, { type: "status", status: "running" }, "SESSION_LIMIT");
});

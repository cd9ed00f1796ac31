import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import { after, test } from "node:test";
import { connectRunner, createApi, joinRoom, verifySandboxToken, watchSandboxToken } from "../../client/src/index.ts";
import { backOff } from "../../client/src/timing.ts";
import {
  assertStatus,
  createWorkSession,
  eventually,
  MINUTE,
  mintRunnerToken,
  startKeyward,
} from "../support/index.ts";
import { WAIT_TIMEOUT_MS } from "../support/timeout.ts";
import { signedInClient, wire } from "./support.ts";

const keyward = await startKeyward();
const ann = await keyward.person("owner");
assertStatus(await ann.patch(`/api/admin/users/${ann.id}`, { maxActiveSessions: 50 }));

const reaches = (observable, expected) =>
  eventually(() => assert.partialDeepStrictEqual(observable.getState(), expected));

/** The way to Keyward, which a test can cut or make silent. */
async function unreliableNetwork() {
  const sockets = new Set<net.Socket>();
  const network = {
    url: "",
    isDown: false,
    cut: () => sockets.forEach((socket) => socket.destroy()),
    silence: () => sockets.forEach((socket) => socket.unpipe().resume()),
  };
  const server = net.createServer((near) => {
    if (network.isDown) return near.destroy();
    const far = net.connect(Number(new URL(keyward.url).port), "127.0.0.1");
    for (const socket of [near, far]) sockets.add(socket.on("error", () => undefined));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  after(() => (server.close(), network.cut()));
  return Object.assign(network, { url: `http://127.0.0.1:${server.address().port}` });
}

/** A new work session of Ann's, and a collaborator who is in its room. */
async function guestInRoom(clientOptions = {}, socketOptions = {}) {
  const workSession = await createWorkSession(ann, { visibility: "private" });
  const guest = await signedInClient(keyward, clientOptions);
  assertStatus(await ann.post(`${workSession.path}/participants`, { userId: guest.id }));
  const frames = [];
  const options = { onFrame: (frame) => frames.push(frame), ...socketOptions };
  const room = joinRoom(guest, workSession.id, options);
  after(room.close);
  assert.equal(room.send({ type: "early" }), false);
  await reaches(room, { connection: "open", connectedUsers: [{ id: guest.id }] });
  const remove = async () => assertStatus(await ann.delete(`${workSession.path}/participants/${guest.id}`));
  return { workSession, guest, room, options, frames, remove };
}

test("a person and a runner talk, and the state follows who is there", async () => {
  const { workSession, guest, room, frames } = await guestInRoom();
  const { token } = await mintRunnerToken(ann, workSession);
  const options = { url: keyward.url, sessionId: workSession.id, token };
  const runner = connectRunner({
    ...options,
    onFrame: ({ type, from }) => type === "ask" && runner.send({ type: "answer", to: from.id }),
  });
  runner.report("running", { terminal: "https://tunnel.example/" });
  await reaches(room, { runnerConnected: true, workSession: { status: "running" } });

  assert.ok(room.send({ type: "ask" }));
  await eventually(() => assert.partialDeepStrictEqual(frames, [{ type: "answer", to: guest.id }]));
  assert.throws(() => room.send({ type: "ask", text: "é".repeat(600_000) }), /1 MiB/);

  const annsRoom = joinRoom(createApi({ url: keyward.url, token: ann.token }), workSession.id);
  await eventually(() => assert.equal(room.getState().connectedUsers.length, 2));
  await keyward.db.run("UPDATE users SET name = 'Renamed' WHERE id = ?", ann.id);
  assertStatus(await ann.patch(workSession.path, { title: "Checked again" }));
  await reaches(room, { connectedUsers: [{ id: guest.id }, { id: ann.id, name: "Renamed" }] });
  annsRoom.close();
  await eventually(() => assert.equal(room.getState().connectedUsers.length, 1));
  // The room sends only changes, but the app is still shown whole lists.
  assert.deepEqual(
    frames
      .filter(({ type }) => type.startsWith("user."))
      .map(({ type, userId, connectedUsers }) => [type, userId, connectedUsers.map(({ id }) => id)]),
    [
      ["user.joined", ann.id, [guest.id, ann.id]],
      ["user.left", ann.id, [guest.id]],
    ],
  );

  const next = connectRunner(options);
  await reaches(runner, { connection: "closed", closeReason: "replaced" });
  assertStatus(await ann.delete(workSession.path));
  await reaches(room, { connection: "closed", closeReason: "ended" });
  await reaches(next, { connection: "closed" });
});

test("a cut connection comes back, with the token of the moment", async () => {
  const network = await unreliableNetwork();
  const offered = [];
  class Watched extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols);
      offered.push(`${url} ${protocols[1]}`);
    }
  }
  const { workSession, guest, room } = await guestInRoom({ url: network.url }, { WebSocket: Watched });
  await guest.refresh();
  const connections = [];
  room.subscribe(({ connection }) => connections.push(connection));
  network.cut();
  await eventually(() => assert.deepEqual([...new Set(connections)], ["reconnecting", "open"]));
  const address = `${network.url.replace("http", "ws")}${workSession.path}/ws?role=client&presence=changes`;
  assert.equal(offered.at(-1), `${address} bearer.${guest.getState().token}`);
});

test("pings keep a connection, and find one that has gone silent", async () => {
  const network = await unreliableNetwork();
  let pongs = 0;
  class Watched extends WebSocket {
    constructor(...target) {
      super(...target);
      this.addEventListener("message", ({ data }) => (pongs += data === '{"type":"pong"}'));
    }
  }
  const pinging = { WebSocket: Watched, pingIntervalMs: 10, patienceMs: WAIT_TIMEOUT_MS };
  const { room, options, frames } = await guestInRoom({ url: network.url }, pinging);
  await eventually(() => assert.ok(pongs > 3));
  assert.deepEqual(
    frames.map(({ type }) => type),
    ["init"],
  );

  // Only now, because a join on a busy machine takes longer than this.
  options.replyTimeoutMs = 500;
  const earlier = pongs;
  await eventually(() => assert.ok(pongs > earlier + 1));
  network.silence();
  await reaches(room, { connection: "reconnecting" });
});

test("removal closes the room for good, and signs nobody out", async () => {
  const { guest, room, remove } = await guestInRoom();
  await remove();
  await reaches(room, { connection: "closed", closeReason: "access_lost", connectedUsers: [] });
  assert.ok((await guest.reload()).isAuthenticated);
});

test("a revoked login session closes the room, and signs out", async () => {
  const { guest, room } = await guestInRoom();
  assertStatus(await ann.delete(`/api/admin/users/${guest.id}/sessions`));
  await reaches(room, { connection: "closed" });
  await reaches(guest, { isAuthenticated: false });
});

test("signing out closes the room even if Keyward is not told", async () => {
  const { guest, room } = await guestInRoom();
  guest.line.around = () => Promise.reject(new TypeError("offline"));
  await assert.rejects(guest.signOut());
  assert.equal(room.getState().closeReason, "signed_out");
});

for (const [closeReason, happen] of [
  ["access_lost", ({ remove }) => remove()],
  ["ended", ({ workSession }) => ann.delete(workSession.path)],
]) {
  test(`after an outage, a plain GET tells the room to stop: ${closeReason}`, async () => {
    const network = await unreliableNetwork();
    const scene = await guestInRoom({ url: network.url });
    network.isDown = true;
    network.cut();
    await reaches(scene.room, { connection: "reconnecting" });
    await happen(scene);
    network.isDown = false;
    await reaches(scene.room, { connection: "closed", closeReason });
  });
}

test("a stranger, and a runner with a wrong token, try once", async () => {
  const { id, path } = await createWorkSession(ann, { visibility: "private" });
  const stranger = await signedInClient(keyward);
  await reaches(joinRoom(stranger, id), { connection: "closed", closeReason: "access_lost" });
  assert.equal(stranger.line.count(`${path}/ws`), 1);
  await reaches(connectRunner({ url: keyward.url, sessionId: id, token: "0".repeat(64) }), {
    closeReason: "access_lost",
  });
});

test("the back-off doubles from half a second to thirty, and is spread", () => {
  for (const [failures, ceiling] of [
    [0, 500],
    [1, 1000],
    [3, 4000],
    [6, 30_000],
    [2000, 30_000],
  ]) {
    const delays = Array.from({ length: 20 }, () => backOff(failures));
    assert.ok(delays.every((delay) => delay >= ceiling / 2 && delay <= ceiling) && new Set(delays).size > 1);
  }
});

test("a sandbox token renews itself, outlasts Keyward's trouble, and is dropped when it expires", async (t) => {
  const { id, path } = await createWorkSession(ann);
  const issued = assertStatus(await ann.get(`${path}/sandbox-token`));
  const line = wire();
  line.around = async () => Response.json(issued);
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const pass = async (milliseconds) => {
    t.mock.timers.tick(milliseconds);
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
  };
  const watch = watchSandboxToken(createApi({ url: keyward.url, token: ann.token, fetch: line.fetch }), id);
  t.after(watch.close);
  await pass(0);
  await pass(9 * MINUTE);
  assert.deepEqual([line.paths.length, watch.getState().token], [1, issued.token]);
  await pass(MINUTE);
  assert.equal(line.paths.length, 2);

  line.around = async () => new Response("", { status: 502 });
  await pass(14 * MINUTE);
  assert.deepEqual([line.paths.length, watch.getState().status], [3, "ready"]);
  await pass(MINUTE);
  assert.deepEqual([watch.getState().status, watch.getState().token], ["unavailable", undefined]);
  line.around = async () => Response.json(issued);
  await pass(MINUTE);
  assert.equal(watch.getState().status, "ready");
});

test("a sandbox token follows a new key, waits through hibernation, and ends with access", async () => {
  const { workSession, guest, remove } = await guestInRoom();
  const watch = watchSandboxToken(guest, workSession.id);
  after(watch.close);
  await reaches(watch, { status: "ready" });
  const { sandboxKey } = await mintRunnerToken(ann, workSession);
  await watch.renew();
  assert.equal(
    (await verifySandboxToken(watch.getState().token, { sandboxKey, sessionId: workSession.id })).sub,
    guest.id,
  );

  assertStatus(await ann.post(`${workSession.path}/hibernate`));
  await watch.renew();
  assert.deepEqual([watch.getState().status, watch.getState().token], ["unavailable", undefined]);
  assertStatus(await keyward.platform().patch(workSession.path, { status: "running" }));
  await reaches(watch, { status: "ready" });

  await remove();
  await watch.renew();
  assert.deepEqual([watch.getState().status, watch.getState().error.status], ["closed", 404]);

  assertStatus(await ann.delete(workSession.path));
  await reaches(watchSandboxToken(createApi({ url: keyward.url, token: ann.token }), workSession.id), {
    status: "closed",
  });
});

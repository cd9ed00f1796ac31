// The writes of teams, of SCIM and of the broker.
import assert from "node:assert/strict";
import { freshSlug, newPerson } from "../routes/fixtures.ts";
import { connectDirectory, listed, replace, USER } from "../scim/support.ts";
import { assertStatus, connectClient, createWorkSession, freshEmail, standardIssuer } from "../support/index.ts";
import { addConnection, addMember, addSurface, createTeam, may, removeMember, rolesOf } from "../teams/support.ts";
import { shareWithTeam } from "../teams/support.ts";
import { ownSocket, pinged, revoking } from "./rooms.ts";
import { assertSignedOut, startSweeping } from "./sweep.ts";

const sso = standardIssuer({ id: "sso" });
const { keyward, sweep } = await startSweeping({ issuers: [sso] });
const owner = await keyward.person("owner");
const directory = await connectDirectory(keyward, owner);
const connection = await addConnection(keyward, owner, { leastRole: "member" });
const permission = `${await addSurface(owner)}:write`;
assertStatus(await directory.get("/Users?count=1"));

const assertRole = async (user, role) => assert.deepEqual(await rolesOf(keyward, user), [role, "member"]);

/** The checks for a step that takes `member` out of a team of admins, which takes part in a work session. */
async function leaving(team, member) {
  const host = await newPerson(keyward);
  const workSession = await createWorkSession(host);
  await shareWithTeam(host, workSession, team);
  const socket = await pinged(connectClient(member, workSession));
  return { ...revoking(keyward, socket, () => assertRole(member, "member")), signedIn: [member] };
}

sweep("adding someone to a team of admins", "200", async () => {
  const [ann, team] = [await newPerson(keyward), await createTeam(owner, { role: "admin" })];
  return { act: () => addMember(owner, team, ann), confirm: () => assertRole(ann, "admin") };
});

sweep("giving a team a permission", "200", async () => {
  const ann = await newPerson(keyward);
  const team = await createTeam(owner, {}, ann);
  return {
    act: () => owner.post(`${team.path}/grants`, { permission }),
    confirm: async () => assert.equal(await may(ann, { permission }), true),
  };
});

sweep("removing someone from a team", "200", async () => {
  const ann = await newPerson(keyward);
  const team = await createTeam(owner, { role: "admin" }, ann);
  return { act: () => removeMember(owner, team, ann), ...(await leaving(team, ann)) };
});

sweep("deleting a team", "200", async () => {
  const ann = await newPerson(keyward);
  const team = await createTeam(owner, { role: "admin" }, ann);
  const confirm = () => assertRole(ann, "member");
  return { act: () => owner.delete(team.path), confirm, ifMadeAnyway: confirm };
});

sweep("taking a provider's group off a team", "200", async () => {
  const group = freshSlug();
  const team = await createTeam(owner, { role: "admin", providerGroups: [{ provider: "sso", group }] });
  const account = sso.account(freshEmail(), { groups: [group] });
  const ann = await keyward.personFrom(await keyward.browser().signIn(sso, account));
  // A retry finds the group gone, and must still close the socket.
  const { confirm } = await leaving(team, ann);
  return { act: () => owner.patch(team.path, { providerGroups: [] }), confirm };
});

sweep("a sign-in takes someone out of one provider's group, and into another", "302", async () => {
  const [left, joined] = [freshSlug(), freshSlug()];
  const team = await createTeam(owner, { role: "admin", providerGroups: [{ provider: "sso", group: left }] });
  const other = await createTeam(owner, { providerGroups: [{ provider: "sso", group: joined }] });
  assertStatus(await owner.post(`${other.path}/grants`, { permission }));
  const email = freshEmail();
  const ann = await keyward.personFrom(await keyward.browser().signIn(sso, sso.account(email, { groups: [left] })));
  const checks = await leaving(team, ann);
  const [browser, moved] = [keyward.browser(), sso.account(email, { groups: [joined] })];
  const callback = await browser.approve(sso, moved);
  return {
    ...checks,
    act: () => browser.get(callback.href),
    retry: async () => (await browser.signIn(sso, moved)).reply,
    async confirm() {
      await checks.confirm();
      assert.equal(await may(ann, { permission }), true);
    },
  };
});

sweep("provisioning a user", "201", async () => {
  const userName = freshEmail();
  const confirm = async () => assert.equal((await directory.find("/Users", `userName eq "${userName}"`)).length, 1);
  return { act: () => directory.post("/Users", { schemas: [USER], userName }), confirm, ifMadeAnyway: confirm };
});

sweep("deactivating a user by SCIM", "200", async () => {
  const ann = await newPerson(keyward);
  const socket = await ownSocket(ann);
  return {
    act: () => directory.change({ path: `/Users/${ann.id}` }, replace("active", false)),
    confirm: revoking(keyward, socket, () => assertSignedOut(ann)).confirm,
  };
});

sweep("emptying a group by SCIM", "204", async () => {
  const ann = await newPerson(keyward);
  const group = await directory.group({ members: listed(ann) });
  assertStatus(await owner.patch(`/api/admin/teams/${group.id}`, { role: "admin" }));
  const { confirm } = await leaving(group, ann);
  return { act: () => directory.change(group, replace("members", [])), confirm };
});

sweep("issuing a brokered environment", "200", async () => {
  const { path } = await createWorkSession(await newPerson(keyward));
  return {
    act: () => keyward.platform().post(`${path}/environment`, { brokered: true, connections: [connection.id] }),
    confirm: async ({ body }) => assertStatus(await connection.call(keyward.bearer(body.broker.token))),
  };
});

sweep("setting a budget", "200", async () => {
  const ann = await newPerson(keyward);
  return {
    act: () => owner.put("/api/admin/budgets", { userId: ann.id, period: "day", maxRequests: 5 }),
    confirm: async () =>
      assert.partialDeepStrictEqual(assertStatus(await ann.get("/api/budgets")).budgets, [{ maxRequests: 5 }]),
  };
});

sweep("removing a budget", "200", async () => {
  const ann = await newPerson(keyward);
  const limit = { userId: ann.id, period: "day", maxRequests: 5 };
  const { budget } = assertStatus(await owner.put("/api/admin/budgets", limit));
  const confirm = async () => assert.deepEqual(assertStatus(await ann.get("/api/budgets")).budgets, []);
  return { act: () => owner.delete(`/api/admin/budgets/${budget.id}`), confirm, ifMadeAnyway: confirm };
});

// Teams, SCIM tokens and guard keys, in a Keyward that sends no mail.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertStatus, createWorkSession, standardIssuer } from "../support/index.ts";
import {
  atPage,
  card,
  confirm,
  dialog,
  fill,
  follow,
  goTo,
  openTabAs,
  press,
  row,
  see,
  shown,
  startWithConsole,
} from "./support.ts";

const issuer = standardIssuer();
const keyward = await startWithConsole({ issuers: [issuer] });
const admin = await keyward.person("owner");
const ben = await keyward.person("viewer");
const page = await openTabAs(keyward, admin.token, "teams");

const bensRole = async () => assertStatus(await ben.get("/api/auth/me")).user.role;

test("a team gives its role and what it holds to members from an admin and from a provider's group", async () => {
  await press(page, "New team");
  await dialog(page)
    .getByLabel(/^Member/)
    .check();
  await press(page, "Add a group");
  await dialog(page).getByLabel("Provider 1").selectOption(issuer.id);
  await fill(dialog(page), { Name: "Platform", "Group 1": "platform-eng" });
  await confirm(page, "Save");
  await atPage(page, "Platform");
  await keyward.browser().signIn(issuer, issuer.account("grouped@corp.example", { groups: ["platform-eng"] }));

  await press(page, "Add a member");
  await press(dialog(page), "Add");
  await see(dialog(page), "Choose a user.");
  await fill(dialog(page), { "Search for a user": ben.email });
  await dialog(page).getByLabel(ben.email).check();
  await confirm(page, "Add");
  await see(row(page, ben.email), "An admin");
  await see(row(page, "grouped@corp.example"), "A group at");
  assert.equal(await row(page, "grouped@corp.example").getByRole("button").count(), 0);
  assert.equal(await bensRole(), "member");

  assertStatus(await admin.put("/api/admin/permissions/billing", { read: "admin", write: "admin" }));
  await press(page, "Give access");
  await dialog(page)
    .getByLabel(/^Permission/)
    .check();
  await dialog(page).getByLabel("Which permission?").selectOption("billing:read");
  await confirm(page, "Give");
  assertStatus(await ben.get("/api/authorize?permission=billing:read"));
  await press(page, "Take away billing:read");
  await confirm(page, "Take away");
  assertStatus(await ben.get("/api/authorize?permission=billing:read"), 403);
});

test("editing a user does not make their team's role their own", async () => {
  await follow(row(page, ben.email), /./);
  await see(page, "through a team, and viewer without it");
  await press(page, "Edit");
  assert.ok(
    await dialog(page)
      .getByLabel(/^Viewer/)
      .isChecked(),
  );
  await fill(dialog(page), { Name: "Ben" });
  await confirm(page, "Save");
  assert.equal(assertStatus(await ben.get("/api/auth/me")).user.ownRole, "viewer");
  await see(card(page, "Teams"), "Platform");
});

test("a work session is shared with a team, and leaving the team ends that", async () => {
  const { id, path } = await createWorkSession(admin, { visibility: "private" });
  await page.goto(`/console/work-sessions/${id}`);
  await press(page, "Add a team");
  await dialog(page).getByLabel("Platform").check();
  await confirm(page, "Add");
  assert.equal(assertStatus(await ben.get(path)).role, "collaborator");
  await press(page, "Make viewers");
  await confirm(page, "Make viewers");
  assert.equal(assertStatus(await ben.get(path)).role, "viewer");

  await goTo(page, "Teams");
  await follow(page.getByRole("main"), "Platform");
  await see(card(page, "What it holds"), "Work session, as viewer");
  await press(page, "Remove Ben");
  await confirm(page, "Remove");
  assertStatus(await ben.get(path), 404);
  assert.equal(await bensRole(), "viewer");
  await press(page, "Delete");
  await confirm(page, "Delete");
  await see(page, "No teams yet");
});

test("a SCIM token works at the URL beside it until it is revoked, and a guard key is listed apart", async () => {
  await goTo(page, "SCIM");
  await press(page, "New SCIM token");
  await fill(dialog(page), { Name: "Okta" });
  await press(page, "Create");
  const directory = keyward.bearer(await shown(dialog(page), "SCIM token"));
  const users = `${await shown(dialog(page), "SCIM base URL")}/Users`;
  await confirm(page, "Done");
  assertStatus(await directory.post(users, { userName: "hired@corp.example" }), 201);

  await goTo(page, "Guard keys");
  await see(page, "No guard keys yet");
  await press(page, "New guard key");
  await fill(dialog(page), { Name: "Web app" });
  await press(page, "Create");
  const key = await shown(dialog(page), "Guard key");
  await confirm(page, "Done");
  await see(row(page, "Web app"), key.slice(0, 7));

  await goTo(page, "Audit log");
  await see(page, "over SCIM");
  await goTo(page, "SCIM");
  await press(page, "Revoke Okta");
  await confirm(page, "Revoke");
  assertStatus(await directory.get(users), 401);
});

test("the overview leads to a SCIM token or a guard key that has stopped, and to no other", async () => {
  for (const [path, link, otherLink, title] of [
    ["guard-keys", "See guard keys", "See SCIM tokens", "Guard keys"],
    ["scim-tokens", "See SCIM tokens", "See guard keys", "SCIM"],
  ]) {
    const maker = await keyward.person("admin");
    assertStatus(await maker.post(`/api/admin/${path}`, { name: "Left behind" }), 201);
    assertStatus(await admin.patch(`/api/admin/users/${maker.id}`, { role: "member" }));
    await goTo(page, "Overview");
    await see(page, link);
    assert.equal(await page.getByRole("link", { name: otherLink }).count(), 0);
    await follow(page.getByRole("main"), link);
    await atPage(page, title);
    await see(row(page, "Left behind"), "stopped");
    await press(page, "Revoke Left behind");
    await confirm(page, "Revoke");
  }
});

test("with mail off, its page says how to turn it on and offers no test mail", async () => {
  await goTo(page, "Mail");
  await see(page, "Mail is off. To turn it on, set MAIL_FROM and PUBLIC_URL");
  assert.equal(await page.getByRole("button", { name: "Send a test mail" }).count(), 0);
});

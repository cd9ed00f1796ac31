// Each form changes what it says it does, as the API sees it.
import assert from "node:assert/strict";
import fs from "node:fs/promises";
import { test } from "node:test";
import { createBoard, fillLiveTokens, seedAgents } from "../agents/support.ts";
import { createInvite, seedAudit } from "../api/admin/support.ts";
import { assertStatus, ENCRYPTION_KEY, freshEmail, race } from "../support/index.ts";
import {
  atPage,
  card,
  confirm,
  createAccount,
  dialog,
  fill,
  follow,
  goTo,
  gone,
  openTabAs,
  PASSWORD,
  press,
  row,
  see,
  shown,
  startWithConsole,
} from "./support.ts";

const keyward = await startWithConsole();
const owner = await keyward.person("owner");
const page = await openTabAs(keyward, owner.token, "overview");
const read = async (path: string) => assertStatus(await owner.get(path));

test("the overview's warning leads to the admission rules, and goes once they are closed", async () => {
  await see(page, "1 sign-in and 0 refusals");
  await follow(page, "Limit it");
  await page.getByLabel("Everyone on a list").check();
  await fill(page, { Addresses: "Ann@corp.example\nben@corp.example; cy@corp.example" });
  await press(page, "Save admission rules");
  await see(page, "The rules are saved");
  assert.deepEqual((await read("/api/admin")).allowedEmails.split(/,\s*/), [
    "ann@corp.example",
    "ben@corp.example",
    "cy@corp.example",
  ]);
  await follow(page, "Overview");
  await card(page, "Sign-ins").waitFor();
  assert.equal(await page.getByText("Sign-up is open").count(), 0);
  await owner.put("/api/admin", { emailAllowlistEnabled: false });
});

test("a key has the scopes that were ticked, and a stray Enter does not revoke it", async () => {
  await goTo(page, "API keys");
  await press(page, "New key");
  await fill(dialog(page), { Name: "Reports" });
  await page.getByLabel("Only chosen scopes").check();
  await press(page, "Create key");
  await see(page, "Tick at least one scope");
  await page.getByLabel("audit:read").check();
  await press(page, "Create key");
  const key = keyward.bearer(await shown(page, "API key"));
  assertStatus(await key.get(/"(http.+)"$/.exec(await shown(page, "Try it in a terminal"))![1]!));
  assertStatus(await key.get("/api/admin/users"), 403);
  await confirm(page, "Done");

  const revoke = page.getByRole("button", { name: "Revoke Reports" });
  for (const key of ["Enter", "Escape"]) {
    await revoke.press("Enter");
    await dialog(page).waitFor();
    await page.keyboard.press(key);
    await gone(dialog(page));
    assert.ok(await revoke.evaluate((button) => button === document.activeElement));
  }
  assertStatus(await key.get("/api/admin/audit"));
  await revoke.click();
  await confirm(page, "Revoke");
  assertStatus(await key.get("/api/admin/audit"), 401);
});

test("an account is created, found, promoted, disabled and deleted", async () => {
  await goTo(page, "Users");
  await press(page, "Create an account");
  await fill(dialog(page), { Username: "dana", Password: PASSWORD });
  await confirm(page, "Create account");
  await page.getByRole("searchbox").fill("DAN");
  await gone(row(page, owner.email));
  await follow(page, "dana");
  await press(page, "Edit");
  await dialog(page)
    .getByLabel(/^Admin/)
    .check();
  await confirm(page, "Save");
  await press(page, "Disable");
  await confirm(page, "Disable");
  const [{ role, disabled }] = await read("/api/admin/users?search=dana");
  assert.deepEqual([role, disabled], ["admin", true]);
  await see(page, "This account is disabled");
  await press(page, "Delete");
  await confirm(page, "Delete");
  await atPage(page, "Users");
  assert.deepEqual(await read("/api/admin/users?search=dana"), []);
});

test("an admin unlinks a user's provider, which signs that user out", async () => {
  const person = await keyward.person();
  await page.goto(`/console/users/${person.id}`);
  await press(page, "Unlink GitHub");
  await confirm(page, "Unlink GitHub");
  await gone(page.getByRole("button", { name: "Unlink GitHub" }));
  assert.deepEqual((await read(`/api/admin/users/${person.id}`)).linkedProviders, []);
  assertStatus(await person.get("/api/auth/me"), 401);
});

test("a first agent brings its board, and rotating ends its token", async () => {
  const health = async (token: string) =>
    (await keyward.client({ "x-agent-token": token }).get("/api/v1/agent/healthz")).status;
  await follow(page, "Agents and boards");
  await press(page, "New agent");
  await fill(dialog(page), { Name: "Planner", Board: "Billing" });
  await press(page, "Create agent");
  const first = await shown(page, "Agent token");
  assert.equal(await health(first), 200);
  await confirm(page, "Done");
  await press(page, "Edit Planner");
  await dialog(page).getByLabel(/^Lead/).check();
  await confirm(page, "Save");
  await press(page, "Rotate all on Billing");
  await press(dialog(page), "Rotate");
  assert.deepEqual([await health(await shown(page, "Planner")), await health(first)], [200, 401]);
  await confirm(page, "Done");
  await see(row(page, "Planner"), "Lead");
});

test("a board's rotation goes in steps, and shows the tokens that it has if a later step fails", async () => {
  const { id: boardId } = await createBoard(owner, "Fleet");
  const ids = await seedAgents(keyward, { boardId, userId: "api" }, 30);
  await fillLiveTokens(owner, ids[0]);
  await page.reload();
  for (const [grace, count] of [
    ["In an hour", 25],
    ["At once", 30],
  ] as const) {
    await press(page, "Rotate all on Fleet");
    await dialog(page).getByLabel("The old token ends").selectOption({ label: grace });
    await press(dialog(page), "Rotate");
    await see(dialog(page), "Bulk 29");
    const text = await dialog(page).innerText();
    assert.deepEqual([text.match(/kwa_/g)?.length, text.includes("stopped early")], [count, count < 30]);
    await confirm(page, "Done");
  }
  await keyward.db.run("DELETE FROM agents WHERE board_id = ?", boardId);
  await page.reload();
});

test("an admin who picks a person sees their address, since names can be copied", async () => {
  const { email } = await createAccount(keyward, "member", "Dana");
  await press(page, "Edit Billing");
  await dialog(page).getByLabel(`${email} (Dana)`).waitFor();
  await confirm(page, "Cancel");
  await press(page, "Edit Planner");
  await dialog(page)
    .getByLabel("Responsible user")
    .selectOption({ label: `${email} (Dana)` });
  await confirm(page, "Cancel");
});

test("the code that protects an app comes with the way to get the library", async () => {
  await follow(page, "Get started");
  await press(page, "Show the code");
  await see(dialog(page), "npm run pack:client");
  await confirm(page, "Done");
});

test("a new surface is what /api/authorize answers by", async () => {
  await goTo(page, "Permissions");
  await press(page, "New surface");
  await fill(dialog(page), { Name: "Cron" });
  await press(dialog(page), "Save");
  await see(dialog(page), "with this name already");
  await fill(dialog(page), { Name: "billing" });
  await page.getByLabel("Least role to write").selectOption("admin");
  await confirm(page, "Save");
  const member = await keyward.person("member");
  assertStatus(await member.get("/api/authorize?permission=billing:read"));
  assertStatus(await member.get("/api/authorize?permission=billing:write"), 403);
});

test("editing a custom provider keeps its key and its models' limits", async () => {
  await goTo(page, "LLM providers");
  await press(page, "New provider");
  await fill(dialog(page), {
    Name: "Local",
    "Provider ID": "local",
    "Base URL": "https://llm.example/v1",
    "API key": "a-secret",
    "ID of model 1": "small",
    "Context of model 1": "8000",
  });
  await confirm(page, "Save");
  await press(row(page, "Local"), "Edit");
  await press(page, "Add a model");
  await fill(dialog(page), { "ID of model 2": "large" });
  await confirm(page, "Save");
  const [{ hasKey, models }] = await read("/api/admin/custom-providers");
  assert.deepEqual([hasKey, models], [true, [{ id: "small", contextLimit: 8000 }, { id: "large" }]]);

  await press(row(page, "Local"), "Edit");
  await fill(dialog(page), { "Base URL": "https://other.example/v1" });
  await see(dialog(page), "never sent to another URL");
  await press(dialog(page), "Save");
  await see(dialog(page), "API key must be entered again");
  await fill(dialog(page), { "API key": "a-secret" });
  await confirm(page, "Save");
  await see(row(page, "Local"), "https://other.example/v1");
});

test("the profile, a credential and the end of another login session are saved", async () => {
  await goTo(page, "Profile");
  await fill(page, { Name: "Renamed", "Git e-mail": "" });
  await press(page, "Save profile");
  await see(page.getByRole("group", { name: "Signed in as" }), "Renamed");
  await fill(page, { "Idle timeout": "600", "Preferred models": "one\ntwo, three" });
  await press(page, "Save preferences");
  await see(page, "Your preferences are saved");
  const { user } = await read("/api/auth/me");
  assert.deepEqual(
    [user.gitEmail, user.idleTimeoutSeconds, user.modelPreferences],
    [undefined, 600, ["one", "two", "three"]],
  );

  await goTo(page, "Stored credentials");
  await press(page, "Set 1Password");
  await fill(dialog(page), { Secret: "a-secret" });
  await confirm(page, "Save");
  assert.equal((await read("/api/auth/me/credentials"))[0].provider, "1password");

  const elsewhere = await keyward.signIn(owner.email);
  await goTo(page, "Security");
  await press(card(page, "Login sessions"), /^End/);
  await confirm(page, "Sign it out");
  assertStatus(await elsewhere.get("/api/auth/me"), 401);
});

test("a long list shows more on request", async () => {
  await keyward.db.run(
    `INSERT INTO audit_events (action, actor_type, target, detail, created_at)
     WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60) SELECT 'board.update', 'system', 'many', '{}', i FROM n`,
  );
  await page.goto("/console/audit?target=many");
  await press(page, "Show more");
  await gone(page.getByRole("button", { name: "Show more" }));
  assert.equal(await row(page, "Changed a board").count(), 60);
});

test("the audit log filters, and exports what the filters match", async () => {
  const person = await keyward.person("member", freshEmail("audited"));
  await goTo(page, "Audit log");
  await page.getByLabel("Event", { exact: true }).selectOption("auth.sign_in");
  await fill(page, { "By: e-mail or ID": person.email });
  await page.waitForURL(/actor=/);
  await page.waitForFunction(() => document.querySelectorAll("tbody tr").length === 1);
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export CSV")]);
  const lines = (await fs.readFile(await download.path(), "utf8")).trim().split("\n");
  assert.equal(lines.length, 2);
  assert.match(lines[1]!, new RegExp(`auth.sign_in.*${person.id}`));
});

test("an export of several steps is the file that the API gives in one call", async () => {
  await seedAudit(keyward, 250, { action: "old.many", createdAt: 1000 });
  await page.goto(new URL("?action=old.many", page.url()).href);
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export CSV")]);
  const { text } = await owner.get("/api/admin/audit/export", { query: { action: "old.many" } });
  assert.equal(await fs.readFile(await download.path(), "utf8"), text);
});

test("an unfinished key rotation is warned of, and can be finished", async () => {
  await owner.put("/api/admin/llm-keys/openai", { key: "a-secret" });
  // There are then more secrets than one step takes.
  await race(26, () => createInvite(owner));
  await keyward.restart({ ENCRYPTION_KEY: `new-${ENCRYPTION_KEY}`, ENCRYPTION_KEY_PREVIOUS: ENCRYPTION_KEY });
  await follow(page, "Overview");
  await follow(page, "Finish it");
  await press(page, "Re-seal now");
  await see(page, "The rotation is finished");
});

test("rotating the signing key retires the one that signed", async () => {
  await goTo(page, "Encryption and signing");
  const signer = await row(page, "Current").locator("code").innerText();
  await press(page, "Rotate now");
  await confirm(page, "Rotate");
  await see(row(page, signer), "Retired");
});

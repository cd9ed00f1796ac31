import assert from "node:assert/strict";
import { test } from "node:test";
import { assertStatus, githubAccount } from "../support/index.ts";
import {
  atPage,
  beAtGitHub,
  confirm,
  dialog,
  fill,
  follow,
  goTo,
  openTab,
  PASSWORD,
  press,
  row,
  see,
  SETUP_TOKEN,
  shown,
  signedInAs,
  signIn,
  startWithConsole,
} from "./support.ts";

test("first run: the owner sets up, gets a working curl line, and invites a second person, who signs in", async () => {
  const keyward = await startWithConsole({ settings: { SETUP_TOKEN } });
  const ann = await openTab(keyward);

  await ann.goto("/");
  await fill(ann, { "Set-up token": "not the token", "E-mail or username": "ann@corp.example", Password: PASSWORD });
  await press(ann, "Create the owner");
  await see(ann, "That set-up token does not work");

  await ann.goto(`/console/setup#token=${SETUP_TOKEN}`);
  await ann.waitForURL((url) => url.hash === "");
  await ann.reload();
  await fill(ann, { Name: "Ann", "E-mail or username": " Ann@Corp.Example ", Password: "short" });
  await press(ann, "Create the owner");
  await see(ann, /^Password must/);
  assert.equal(await ann.getByLabel("Password").getAttribute("aria-invalid"), "true");
  await fill(ann, { Password: PASSWORD });
  await press(ann, "Create the owner");
  await signedInAs(ann, "Ann");
  assert.equal(assertStatus(await keyward.client().get("/auth/config")).signUpPolicy, "invite_only");
  assert.deepEqual(await ann.evaluate(() => [document.cookie, localStorage.length, sessionStorage.length]), ["", 0, 0]);

  await press(ann, "Create an API key");
  await press(ann, "Copy Try it in a terminal");
  await see(ann, "Copied");
  const curl = await ann.evaluate(() => navigator.clipboard.readText());
  const [, authorization, url] = /^curl -H "Authorization: (.+)" "(.+)"$/.exec(curl)!;
  const { user } = assertStatus(await keyward.client({ authorization }).get(url!));
  assert.deepEqual([user.email, user.role], ["ann@corp.example", "owner"]);
  await confirm(ann, "Done");

  await press(ann, "Invite someone");
  await fill(dialog(ann), { "E-mail": "ben@corp.example" });
  await press(ann, "Create invite");
  const link = await shown(ann, "Invite link");
  await confirm(ann, "Done");

  const ben = await openTab(keyward);
  await ben.goto(link);
  await fill(ben, { Name: "Ben", "E-mail": "ben@corp.example", Password: PASSWORD });
  await press(ben, "Create account");
  await press(ben, "Finish");
  await atPage(ben, "Work sessions");
  await press(ben, "Sign out");
  await signIn(ben, "ben@corp.example");
  await atPage(ben, "Work sessions");
  assert.equal(await ben.getByRole("link", { name: "Users" }).count(), 0);
  await ben.goto("/console/users");
  await atPage(ben, "Not available to you");
  await ben.goto(link);
  await see(ben, "This invite has been used");

  await goTo(ann, "Users");
  await see(row(ann, "ben@corp.example"), "Member");
  await ann.goto(`/console/setup#token=${SETUP_TOKEN}`);
  await atPage(ann, "Nothing to set up");
});

test("first run by a provider, with approval: a newcomer waits, and the page says when they are in", async () => {
  const keyward = await startWithConsole({ settings: { SETUP_TOKEN } });
  const ann = await openTab(keyward);
  await beAtGitHub(keyward, ann, "ann@corp.example");
  await ann.goto(`/console/setup#token=${SETUP_TOKEN}`);
  await ann.getByLabel("People I approve").check();
  await press(ann, "Continue with GitHub");
  await signedInAs(ann, "Owner");

  const ben = await openTab(keyward);
  await beAtGitHub(keyward, ben, githubAccount("ben@corp.example"));
  await ben.clock.install();
  await ben.goto("/console/login");
  await follow(ben, "Request access");
  await fill(ben, { "Note for the admins": "I start on Monday & need the docs" });
  await press(ben, "Continue with GitHub");
  await atPage(ben, "Waiting for approval");

  await goTo(ann, /^Access requests/);
  await press(row(ann, "I start on Monday & need the docs"), "Approve");
  await dialog(ann)
    .getByLabel(/^Viewer/)
    .check();
  await confirm(ann, "Approve");
  await see(ann, "Nobody is waiting");

  await ben.clock.runFor(5000);
  await atPage(ben, "You are in");
  await follow(ben, "Sign in");
  await press(ben, "Continue with GitHub");
  await signedInAs(ben, "Viewer");
});

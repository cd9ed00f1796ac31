// What a new user does in the browser with the app that `keyward init` wrote.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";

const press = (page: Page, name: string) => page.getByRole("button", { name }).click();

async function useLocalAccount(page: Page, email: string): Promise<void> {
  await press(page, "Local test account");
  await page.getByRole("heading", { name: "Local test account" }).waitFor();
  await page.getByLabel("E-mail address").fill(email);
  await press(page, "Sign in");
}

async function addNote(page: Page, text: string, author: string): Promise<void> {
  await page.getByLabel("New note").fill(text);
  await press(page, "Add");
  await page.getByRole("listitem").filter({ hasText: text }).getByText(author).waitFor();
}

async function openSandbox(page: Page, role: string): Promise<void> {
  await press(page, "Open the sandbox");
  await page.frameLocator("iframe").getByText(`Your role here is ${role}.`).waitFor();
}

/** Ann sets Keyward up, uses the app and invites Bob, who is kept out until he has the link. */
export async function inviteSecondUser(ann: Page, bob: Page, appUrl: string, setupLink: string): Promise<void> {
  await ann.goto(appUrl);
  await ann.getByText("Keyward has no owner yet").waitFor();
  await ann.goto(setupLink);
  await useLocalAccount(ann, "ann@corp.example");
  await ann.getByRole("navigation").first().waitFor();

  await ann.goto(appUrl);
  await useLocalAccount(ann, "ann@corp.example");
  await ann.getByText("ann@corp.example · owner").waitFor();
  await addNote(ann, "<b>Ship it</b>", "ann@corp.example");
  await openSandbox(ann, "owner");
  await press(ann, "Make an invite");
  const link = await ann.getByLabel("Invite link").inputValue();

  await bob.goto(appUrl);
  await useLocalAccount(bob, "bob@corp.example");
  await bob.getByText("This account may not sign in here").waitFor();
  await bob.goto(link);
  await bob.getByRole("link", { name: "make your account in Keyward" }).click();
  await bob.getByRole("heading", { name: /^Join / }).waitFor();
  await bob.getByLabel("Password", { exact: true }).waitFor();
  await bob.goto(link);
  await bob.getByText("You are invited").waitFor();
  await useLocalAccount(bob, "bob@corp.example");
  await bob.getByText("bob@corp.example · member").waitFor();
  await bob.getByText("<b>Ship it</b>").waitFor();
  await addNote(bob, "Thanks", "bob@corp.example");
  await openSandbox(bob, "viewer");
  assert.equal(await bob.getByRole("button", { name: "Make an invite" }).count(), 0);
}

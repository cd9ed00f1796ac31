import { Copyable, showResult } from "../../ui/copy.tsx";

const url = JSON.stringify(location.origin);

function inThePage(provider?: string): string {
  const signIn = provider ? `signIn(${JSON.stringify(provider)})` : "signInWithPassword({ login, password })";
  return `import { createClient } from "keyward-client";

const keyward = createClient({
  url: ${url},
  origins: [location.origin],
});
await keyward.handleCallback();

// On a button, then for each call:
await keyward.${signIn};
await keyward.fetch("/notes");`;
}

const ON_THE_SERVER = `import { authorize } from "keyward-client";

const decision = await authorize(
  request,
  { permission: "profile:read" }, // anyone signed in
  { url: ${url} },
);
if (!decision.allowed) return decision.response;`;

export function showAppCode(provider?: string): void {
  showResult("Protect a web app", [
    <ol class="steps">
      <li>
        Run <code>npm run pack:client</code> in Keyward's checkout, and install the file that it makes in your app.
      </li>
      <li>
        Add the app's origin to the <code>ALLOWED_ORIGINS</code> setting, and restart or deploy Keyward.
      </li>
      <li>
        Add the code below, and serve the page at <code>/auth/callback</code> and <code>/login</code> too.
      </li>
    </ol>,
    <Copyable label="In the page" text={inThePage(provider)} />,
    <Copyable label="On its server" text={ON_THE_SERVER} />,
    <p class="muted">
      The whole guide is <code>docs/web-app.md</code>. It also starts a new app, with <code>keyward init</code>.
    </p>,
  ]);
}

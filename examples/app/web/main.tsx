import { render } from "preact";
import type { CallbackOutcome } from "../keyward.ts";
import { Wall } from "./wall.tsx";
import { keyward } from "./client.ts";
import { Home, Join } from "./home.tsx";
import { useAction, useObserved } from "./hooks.tsx";
import { SignIn } from "./sign-in.tsx";

function Page() {
  const [, section, id] = location.pathname.split("/");
  if (section === "walls" && id) return <Wall id={id} />;
  if (section === "join") return <Join token={location.hash.slice(1)} />;
  return <Home />;
}

function App() {
  const { user } = useObserved(keyward);
  const { run, problem } = useAction();
  return (
    <>
      <header>
        <a href="/" class="brand">
          Pinboard
        </a>
        {user && (
          <>
            <bdi class="muted">{user.name ?? user.email}</bdi>
            <button class="quiet" onClick={() => run(keyward.signOut)}>
              Sign out
            </button>
          </>
        )}
      </header>
      <main>
        {problem}
        {user ? <Page key={user.id} /> : <SignIn outcome={outcome} />}
      </main>
    </>
  );
}

// On the way back from a provider, this redeems the one-time code. On any other page it gives null.
let outcome = await keyward
  .handleCallback()
  .catch((): CallbackOutcome => ({ status: "failed", error: "unreachable", next: "/" }));
if (outcome) history.replaceState(null, "", outcome.returnTo ?? "/");

// Once someone has signed in, an earlier failure or step is over.
keyward.subscribe(() => (outcome = null));

render(<App />, document.body);

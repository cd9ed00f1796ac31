import { useAuth } from "keyward-client/react";
import { useEffect, useState, useSyncExternalStore } from "react";
import { useAction } from "./action.jsx";
import { keyward } from "./keyward.js";

const FAILURES = new Map([
  ["setup_required", "Keyward has no owner yet. Open the set-up link that `npm start` printed."],
  ["not_allowed", "This account may not sign in here. Ask an admin for a new invite."],
  ["account_disabled", "This account is disabled. Ask an admin."],
]);

function onHashChange(listener) {
  addEventListener("hashchange", listener);
  return () => removeEventListener("hashchange", listener);
}

const readInviteCode = () => new URLSearchParams(location.hash.slice(1)).get("invite") || undefined;

function SecondFactor({ step }) {
  const { run, problem } = useAction();
  return (
    <section className="narrow">
      <h1>One more step</h1>
      {step.methods.some((method) => method !== "passkey") && (
        <form action={(form) => run(() => keyward.finishSignIn(step, form.get("code")))}>
          <label>
            The code from your authenticator app, or a recovery code
            <input name="code" autoComplete="one-time-code" required />
          </label>
          <button>Continue</button>
        </form>
      )}
      {step.methods.includes("passkey") && (
        <button onClick={() => run(() => keyward.signInWithPasskey())}>Use a passkey</button>
      )}
      {problem}
    </section>
  );
}

function PasswordForm({ onOutcome }) {
  const { run, problem } = useAction();
  function submit(event) {
    event.preventDefault();
    const typed = Object.fromEntries(new FormData(event.currentTarget));
    run(() => keyward.signInWithPassword(typed).then(onOutcome));
  }
  return (
    <form onSubmit={submit}>
      <label>
        E-mail or username
        <input name="login" autoComplete="username" required />
      </label>
      <label>
        Password
        <input name="password" type="password" autoComplete="current-password" required />
      </label>
      <button className="quiet">Sign in with a password</button>
      {problem}
    </form>
  );
}

/** Keyward's console has the form for a new account, so an invite also works where there is no provider. */
function JoinWithPassword({ inviteCode }) {
  const link = `${keyward.connection.url}/console/invite#code=${encodeURIComponent(inviteCode)}`;
  return (
    <p className="muted">
      To use a password, <a href={link}>make your account in Keyward</a>, then <a href="/">sign in here</a>.
    </p>
  );
}

export function SignIn() {
  const auth = useAuth();
  const [passwordOutcome, setPasswordOutcome] = useState();
  const [providers, setProviders] = useState([]);
  const [needsSetup, setNeedsSetup] = useState(false);
  const inviteCode = useSyncExternalStore(onHashChange, readInviteCode);
  const { run, problem } = useAction();

  useEffect(() => {
    run(async () => {
      setNeedsSetup((await keyward.get("/auth/config")).setupRequired);
      setProviders(await keyward.get("/auth/providers"));
    });
  }, [run]);

  const outcome = passwordOutcome ?? auth.outcome;
  if (outcome?.status === "second_factor") return <SecondFactor step={outcome} />;
  const failure = needsSetup ? "setup_required" : outcome?.error;

  return (
    <section className="narrow">
      <h1>{inviteCode ? "You are invited to My app" : "Sign in to My app"}</h1>
      {failure && <p role="alert">{FAILURES.get(failure) ?? `The sign-in failed (${failure}). Try again.`}</p>}
      {outcome?.status === "pending_approval" && <p role="status">Sign in again once an admin has approved you.</p>}
      {auth.error && <p role="alert">{auth.error.message}</p>}
      {problem}
      {providers.map(({ id, displayName }) => (
        <button key={id} onClick={() => run(() => keyward.signIn(id, { inviteCode, returnTo: "/" }))}>
          Continue with {displayName}
        </button>
      ))}
      {inviteCode ? <JoinWithPassword inviteCode={inviteCode} /> : <PasswordForm onOutcome={setPasswordOutcome} />}
    </section>
  );
}

import { supportsPasskeys, type CallbackOutcome, type SecondFactorNeeded } from "../keyward.ts";
import { keyward } from "./client.ts";
import { useAction, useLoaded, withFields } from "./hooks.tsx";

const FAILURES = new Map([
  ["not_allowed", "This account may not sign in here. Ask an admin for an invite."],
  ["account_disabled", "This account is disabled. Ask an admin."],
  ["unreachable", "Keyward did not answer. Check that it is running, then try again."],
]);

function Notice({ outcome }: { outcome: CallbackOutcome | null }) {
  if (outcome?.status === "pending_approval")
    return <p role="status">An admin has to approve you. Sign in again after that.</p>;
  if (outcome?.status !== "failed") return null;
  return (
    <p role="alert">{FAILURES.get(outcome.error) ?? `The sign-in did not finish (${outcome.error}). Try again.`}</p>
  );
}

function PasskeyButton({ challenge }: { challenge?: string }) {
  const { run, problem } = useAction();
  if (!supportsPasskeys()) return null;
  return (
    <>
      <button class="quiet" onClick={() => run(() => keyward.signInWithPasskey({ challenge }))}>
        Use a passkey
      </button>
      {problem}
    </>
  );
}

function SecondStep({ step }: { step: SecondFactorNeeded }) {
  const { run, busy, problem } = useAction();
  const takesCode = step.methods.some((method) => method !== "passkey");
  return (
    <section class="card narrow">
      <h1>One more step</h1>
      {takesCode && (
        <form onSubmit={withFields((field) => run(() => keyward.finishSignIn(step, field("code"))))}>
          <label for="code" class="muted">
            The code from your authenticator app, or a recovery code
          </label>
          <input id="code" name="code" autocomplete="one-time-code" required />
          {problem}
          <button disabled={busy}>Continue</button>
        </form>
      )}
      {step.methods.includes("passkey") && <PasskeyButton challenge={step.challenge} />}
    </section>
  );
}

export function SignIn({ outcome }: { outcome: CallbackOutcome | null }) {
  const providers = useLoaded(() => keyward.get("/auth/providers"));
  const { run, problem } = useAction();
  if (outcome?.status === "second_factor") return <SecondStep step={outcome} />;

  const returnTo = location.pathname + location.hash;
  return (
    <section class="card narrow">
      <h1>Sign in to Pinboard</h1>
      <p class="muted">Shared walls of notes, each in a sandbox of its own. Keyward decides who gets in.</p>
      <Notice outcome={outcome} />
      {providers.error && <p role="alert">{providers.error.message}</p>}
      {problem}
      {providers.value?.map(({ id, displayName }) => (
        <button key={id} onClick={() => run(() => keyward.signIn(id, { returnTo }))}>
          Continue with {displayName}
        </button>
      ))}
      <PasskeyButton />
    </section>
  );
}

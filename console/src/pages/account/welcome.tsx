// This is the first page after a first sign-in. It lists the few things that are worth doing first.
import { hasCode } from "../../api/error.ts";
import { api } from "../../api/request.ts";
import { loadIdentity, useIdentity, useUser } from "../../state/identity.ts";
import { useLoad } from "../../state/load.ts";
import { HOME, navigate, Redirect } from "../../state/location.ts";
import { atLeast } from "../../text/names.ts";
import { Button } from "../../ui/button.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Card, Page } from "../../ui/page.tsx";
import { NewInvite } from "../admin/invites.tsx";
import { NewWorkSession } from "../work/list.tsx";
import { createKey } from "./api-keys.tsx";
import { Jobs } from "./jobs.tsx";
import { NameForm } from "./profile.tsx";
import { Step } from "./step.tsx";

function createFirstKey(): Promise<void> {
  const name = "My first key";
  return createKey({ name, expiresInDays: 30 }).catch((error: unknown) => {
    // The org may allow keys fewer days than that, and a key that names no life gets the longest one allowed.
    if (hasCode(error, "VALIDATION_ERROR") && error.details.expiresInDays) return createKey({ name });
    throw error;
  });
}

export function Home() {
  const user = useUser();
  const { config } = useIdentity();
  const start = atLeast(user.role, "admin") ? "overview" : "work-sessions";
  return <Redirect to={HOME + (config.mode === "multi-user" && !user.onboardingCompleted ? "welcome" : start)} />;
}

export function Welcome() {
  const user = useUser();
  const { config } = useIdentity();
  const isAdmin = atLeast(user.role, "admin");
  const { data: has } = useLoad(async () => {
    const query = { limit: 1 };
    const [{ keys }, { sessions }, invites] = await Promise.all([
      api("GET /api/api-keys", { query }),
      api("GET /api/sessions", { query: { ...query, ownership: "mine" } }),
      // Listing invites would count as seeing their codes, which then end if this admin is demoted.
      isAdmin ? api("GET /api/admin/audit", { query: { ...query, action: "invite.create" } }) : undefined,
    ]);
    return { key: keys.length > 0, workSession: sessions.length > 0, invite: Boolean(invites?.events.length) };
  });

  async function finish() {
    await api("PATCH /api/auth/me", { body: { onboardingCompleted: true } });
    await loadIdentity();
    navigate(HOME);
  }

  return (
    <Page
      title={`Welcome to ${config.orgName}`}
      lead={`You are signed in, with the role of ${user.role}. Each step is optional.`}
      actions={
        !user.onboardingCompleted && (
          <Button icon="check" onClick={finish}>
            Finish
          </Button>
        )
      }
    >
      <Card title="First steps">
        <ul class="items">
          <Step
            icon="key"
            title="Call the API"
            isDone={has?.key}
            text="Get a short-lived key and a curl line to paste."
          >
            <Button look={has?.key ? "" : "primary"} onClick={createFirstKey}>
              Create an API key
            </Button>
          </Step>
          {isAdmin && (
            <Step icon="mail" title="Bring people in" isDone={has?.invite} text="Send a link that lets one person in.">
              <Button onClick={() => openDialog(<NewInvite />)}>Invite someone</Button>
            </Step>
          )}
          {atLeast(user.role, "member") && (
            <Step
              icon="terminal"
              title="Work together"
              isDone={has?.workSession}
              text="Share a work session, and see who is in it."
            >
              <Button onClick={() => openDialog(<NewWorkSession />)}>Start a work session</Button>
            </Step>
          )}
          <Step
            icon="shield"
            title="Protect your account"
            isDone={user.hasSecondFactor}
            text="Use a passkey or an app."
          >
            <a class="button" href="/console/security">
              Add a second factor
            </a>
          </Step>
        </ul>
      </Card>
      {isAdmin && <Jobs />}
      {!user.onboardingCompleted && (
        <Card title="About you" lead="How you appear to others, and in commits.">
          <NameForm look="" />
        </Card>
      )}
    </Page>
  );
}

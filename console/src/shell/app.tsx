// This component finds out who is signed in, and shows the page that the URL names if they may see it.
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { accessLossCount } from "../api/request.ts";
import { Enroll } from "../pages/entry/enroll.tsx";
import { identity, IdentityContext, loadIdentity, useIdentity } from "../state/identity.ts";
import { useLoad } from "../state/load.ts";
import { currentUrl, HOME, Redirect, signInPath } from "../state/location.ts";
import { useStore } from "../state/store.ts";
import { ErrorNotice } from "../ui/notice.tsx";
import { closeDialog, Overlays } from "../ui/overlays.tsx";
import { Empty, EntryPage, Page, Spinner } from "../ui/page.tsx";
import { Layout } from "./layout.tsx";
import { findRoute, isOffered } from "./routes.ts";

// An open dialog belongs to whoever opened it.
let shownUserId: string | undefined;
identity.subscribe(() => {
  const userId = identity.get()?.me?.user.id;
  if (userId !== shownUserId) closeDialog();
  shownUserId = userId;
});

export function App() {
  const known = useStore(identity);
  const { error, reload } = useLoad(loadIdentity, [useStore(accessLossCount)]);
  const [crash] = useErrorBoundary((error) => reportError(error));

  // Another tab may have signed out, or in as someone else.
  useEffect(() => {
    const check = () => document.hidden || reload();
    document.addEventListener("visibilitychange", check);
    return () => document.removeEventListener("visibilitychange", check);
  }, []);

  if (crash || (!known && error)) {
    return (
      <EntryPage title="The console could not load">
        <ErrorNotice error={crash ?? error} retry={() => location.reload()} />
      </EntryPage>
    );
  }
  if (!known) return <Spinner />;
  return (
    <IdentityContext.Provider value={known}>
      <CurrentPage />
      <Overlays />
    </IdentityContext.Provider>
  );
}

function CurrentPage() {
  const { pathname } = useStore(currentUrl);
  const { me, config } = useIdentity();
  const wasSignedIn = useRef(false);
  wasSignedIn.current ||= me !== undefined;

  const [route, parameter] = findRoute(pathname);
  const page = route && <route.page key={pathname} parameter={parameter} />;
  if (route?.audience === "anyone") return page;
  if (!me) return <Redirect to={signInPath({ notice: wasSignedIn.current ? "ended" : undefined })} />;
  if (me.mfaEnrollmentRequired) return <Enroll />;
  if (route && isOffered(route, me.user, config)) {
    return route.bare ? page : <Layout key={me.user.id}>{page}</Layout>;
  }
  return (
    <Layout key={me.user.id}>
      <Page title={route ? "Not available to you" : "Page not found"}>
        <div class="card">
          <Empty icon="lock" title={route ? "Your role or this Keyward's mode rules it out" : "Nothing lives here"}>
            {route ? "Ask an admin if you need it, or " : "Check the URL, or "}
            <a href={HOME}>go to the start</a>.
          </Empty>
        </div>
      </Page>
    </Layout>
  );
}

import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { sharedKey } from "../api/request.ts";
import { signOut, useIdentity, useUser } from "../state/identity.ts";
import { currentUrl, HOME, signInPath } from "../state/location.ts";
import { useStore } from "../state/store.ts";
import { applyTheme, theme, THEMES } from "../state/theme.ts";
import { capitalized, nameOf } from "../text/names.ts";
import { Button } from "../ui/button.tsx";
import { Icon } from "../ui/icon.tsx";
import { Named, Person } from "../ui/labels.tsx";
import { Notice } from "../ui/notice.tsx";
import { Logo } from "../ui/page.tsx";
import { Menu } from "./menu.tsx";

export function Layout({ children }: { children: ComponentChildren }) {
  const { config } = useIdentity();
  const url = useStore(currentUrl);
  const [isMenuOpen, setMenuOpen] = useState(false);
  useEffect(() => setMenuOpen(false), [url]);
  const isAnonymous = config.mode === "disabled" && !sharedKey.get();

  return (
    <div class="layout">
      <button type="button" class="button skip" onClick={() => document.querySelector("h1")?.focus()}>
        Skip to content
      </button>
      <header class={isMenuOpen ? "sidebar open" : "sidebar"}>
        <div class="masthead">
          <a class="person" href={HOME}>
            <Logo />
            <Named name={config.orgName} detail="Keyward" />
          </a>
          <button
            type="button"
            class="button quiet square"
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            onClick={() => setMenuOpen(!isMenuOpen)}
          >
            <Icon name={isMenuOpen ? "close" : "menu"} />
          </button>
        </div>
        <Menu pathname={url.pathname} />
        <SignedInAs isAnonymous={isAnonymous} />
      </header>
      <main>
        {isAnonymous && (
          <Notice tone="warning">
            Authentication is off: anyone who reaches this Keyward acts as an admin. To change secrets or make tokens,{" "}
            <a href={signInPath()}>enter the shared key</a>.
          </Notice>
        )}
        {children}
      </main>
    </div>
  );
}

function SignedInAs({ isAnonymous }: { isAnonymous: boolean }) {
  const user = useUser();
  const { config } = useIdentity();
  const current = useStore(theme);
  const next = THEMES[(THEMES.indexOf(current) + 1) % THEMES.length];
  const name = config.mode === "multi-user" ? nameOf(user) : isAnonymous ? "No sign-in" : "Shared key";
  return (
    <div class="signed-in" role="group" aria-label="Signed in as">
      <Person name={name} detail={capitalized(user.role)} />
      <Button
        look="quiet square"
        icon={current}
        label={`Theme: ${current}. Switch to ${next}`}
        onClick={() => applyTheme(next)}
      />
      {!isAnonymous && <Button look="quiet square" icon="signOut" label="Sign out" onClick={() => signOut()} />}
    </div>
  );
}

// These components hand text to a person, by the clipboard or as a file.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Button } from "./button.tsx";
import { CONFIRMATION_MS } from "./confirmation.ts";
import { Notice } from "./notice.tsx";
import { closeDialog, Dialog, openDialog } from "./overlays.tsx";

export function CopyButton({ text, what, children = "Copy" }: { text: string; what: string; children?: string }) {
  const [outcome, setOutcome] = useState<"Copied" | "Blocked: copy it by hand" | undefined>(undefined);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
      setTimeout(() => setOutcome(undefined), CONFIRMATION_MS);
    } catch {
      // The failure is shown in the button, because a dialog would replace the one that shows the secret.
      setOutcome("Blocked: copy it by hand");
    }
  }

  return (
    <Button look="small" icon={outcome === "Copied" ? "check" : "copy"} onClick={copy}>
      <span aria-live="polite">{outcome ?? children}</span>
      <span class="unseen"> {what}</span>
    </Button>
  );
}

export function Copyable({ label, text }: { label: string; text: string }) {
  return (
    <figure class="copyable" aria-label={label}>
      <figcaption>
        {label}
        <CopyButton text={text} what={label} />
      </figcaption>
      <pre>{text}</pre>
    </figure>
  );
}

function ResultDialog({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <Dialog title={title}>
      <div class="stack">
        {children}
        <div class="form-actions">
          <Button look="primary" onClick={closeDialog}>
            Done
          </Button>
        </div>
      </div>
    </Dialog>
  );
}

export function showResult(title: string, content: ComponentChildren): void {
  openDialog(<ResultDialog title={title}>{content}</ResultDialog>);
}

export function showOnce(title: string, content: ComponentChildren): void {
  showResult(title, [<Notice tone="warning">Copy this now. It will not be shown again.</Notice>, content]);
}

export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

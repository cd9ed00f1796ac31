// Two things can appear above a page: one dialog at a time, and a short confirmation.
import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { navigationCount } from "../state/location.ts";
import { createStore, useStore } from "../state/store.ts";
import { CONFIRMATION_MS } from "./confirmation.ts";
import { Icon } from "./icon.tsx";

const dialog = createStore<VNode | undefined>(undefined);
const message = createStore("");
let toastTimer: ReturnType<typeof setTimeout> | undefined;

export const openDialog = (content: VNode) => dialog.set(content);
export const currentDialog = dialog.get;
export const useIsDialogOpen = () => useStore(dialog) !== undefined;
export const closeDialog = () => dialog.set(undefined);
navigationCount.subscribe(closeDialog);

export function toast(text: string): void {
  message.set(text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => message.set(""), CONFIRMATION_MS);
}

export function Overlays() {
  const text = useStore(message);
  return (
    <>
      {useStore(dialog)}
      <div class="toast" role="status">
        {text && (
          <p>
            <Icon name="check" /> {text}
          </p>
        )}
      </div>
    </>
  );
}

/** The native element traps the focus, closes on Escape, and gives the focus back. */
export function Dialog({ title, children }: { title: string; children: ComponentChildren }) {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const shown = element.current;
    shown?.showModal();
    return () => shown?.close();
  }, []);
  return (
    <dialog ref={element} aria-labelledby={titleId} onCancel={closeDialog}>
      <h2 id={titleId}>{title}</h2>
      {children}
      <button type="button" class="button quiet square dismiss" aria-label="Close" onClick={closeDialog}>
        <Icon name="close" />
      </button>
    </dialog>
  );
}

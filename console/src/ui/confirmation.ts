/** How long a toast, or a button's "Copied", stays on screen. */
export const CONFIRMATION_MS = 4000;

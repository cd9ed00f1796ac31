// The sandbox's two services show these pages.
const STYLE = `
  :root { color-scheme: light dark; font: 16px/1.45 system-ui, sans-serif; }
  body { margin: 0; padding: 1.25rem; background: light-dark(#fbfaf7, #191a1d); color: light-dark(#5b5a55, #b0b0b5); }
  p { margin: 6rem 1rem; text-align: center; }
  ul { display: grid; grid-template-columns: repeat(auto-fill, minmax(9.5rem, 1fr)); gap: 1rem; margin: 0; padding: 0; }
  li { min-height: 5rem; padding: 1rem; border-radius: 4px; list-style: none; overflow-wrap: anywhere;
    background: #fdeea4; color: #26241c; box-shadow: 0 2px 5px #0002; rotate: -0.8deg; }
  li:nth-child(3n + 2) { background: #c9ecdc; rotate: 0.9deg; }
  li:nth-child(3n) { background: #fbd7cd; rotate: -0.3deg; }
  body:has(pre) { background: #14171a; color: #a9e5c3; }
  pre { margin: 0; font: 13px/1.7 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
`;

const asText = (text: string) => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const page = (title: string, body: string) =>
  `<!doctype html><html lang="en"><title>${title}</title><style>${STYLE}</style><main>${body}</main></html>`;

export function wallPage(notes: string[]): string {
  const items = notes.map((note) => `<li>${asText(note)}</li>`).join("");
  return page("Wall", items ? `<ul>${items}</ul>` : "<p>No notes yet.</p>");
}

export const terminalPage = (log: string[]) => page("Terminal", `<pre>${asText(log.join("\n"))}</pre>`);

export const refusalPage = (cause: string) => page("Refused", `<p>The gateway refused. ${asText(cause)}.</p>`);

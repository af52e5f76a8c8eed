/** The error report of z/OSMF's jobs and files interfaces. */
export const report = (status, category, reason, message) =>
  Response.json({ category, rc: 4, reason, message }, { status });

export const plainText = (text) => new Response(text, { headers: { "Content-Type": "text/plain; charset=UTF-8" } });

export const noRoute = ({ method, path }) => report(400, 6, 7, `Nothing serves ${method} ${path}`);

/** Whether a name fits a pattern in which * is any text and % or ? one character. */
export function fits(name, pattern) {
  const source = RegExp.escape(pattern.toUpperCase())
    .replaceAll("\\*", ".*")
    .replace(/\\x25|\\\?/g, ".");
  return new RegExp(`^${source}$`).test(name);
}

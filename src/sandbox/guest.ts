/**
 * The first code in every sandbox. It gets the two host functions as arguments, so they are no globals, and returns
 * the function that calls the user's default export. Only JSON text crosses in either direction.
 */
export const GUEST = `(request, print) => {
  const { parse, stringify } = JSON;
  const show = (value) => {
    if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
    try { return stringify(value); } catch { return String(value); }
  };
  const log = (...values) => print(values.map(show).join(" "));
  globalThis.console = { log, info: log, warn: log, error: log, debug: log };

  return async (exports, argumentJson, apiNamesJson) => {
    if (typeof exports.default !== "function") throw new Error("there is no default export; write: export default function (p, api) { … }");
    const api = {};
    for (const name of parse(apiNamesJson)) {
      const path = name.split(".");
      const leaf = path.pop();
      path.reduce((group, key) => (group[key] ??= {}), api)[leaf] = async (...parameters) => {
        // Made before the wait, so that its stack holds the caller's line.
        const refusal = new Error();
        const reply = parse(await request(name, stringify(parameters)));
        if ("error" in reply) throw Object.assign(refusal, { message: reply.error });
        return reply.value;
      };
    }
    return stringify({ value: await exports.default(parse(argumentJson), api) });
  };
}`;

export const GUEST_FILE = "<jobnet>";

import { yaml } from "../support/files.ts";

export const confining = (...owners) => ({
  kind: "settings",
  grants: owners.map((owner) => ({ owner, submitUsers: ["batch"] })),
});
export const files = (...documents) => ({ files: [{ path: "x.yaml", text: yaml(...documents) }] });
export const outcome = (promise) =>
  promise.then(
    () => "done",
    (error) => (error.kind === "forbidden" ? "forbidden" : error.message),
  );

export const FIN = { owner: "FIN" };
export const SALES = { owner: "SALES" };
export const BOOK = { ...FIN, network: "BOOK" };
export const ORDER = { ...SALES, network: "ORDER" };
export const TO_SALES = { ...BOOK, granteeType: "owner", grantee: "SALES" };
export const scripts = (world) => world.started.map(({ launch }) => launch.script);
export const texts = async (world, filter) => (await world.log(filter)).map(({ text }) => text).join("\n");

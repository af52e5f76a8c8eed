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

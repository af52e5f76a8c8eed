import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folder } from "./files.ts";

/** One that signs itself, for a name like `IP:127.0.0.1`. */
export function certificate(name) {
  const [key, cert] = ["key", "cert"].map((file) => join(folder(), file));
  const options = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=${name}`;
  Bun.spawnSync(["openssl", ...options.split(" "), "-keyout", key, "-out", cert]);
  return { caFile: cert, tls: { key: readFileSync(key), cert: readFileSync(cert) } };
}

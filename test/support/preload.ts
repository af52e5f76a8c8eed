import { afterEach } from "bun:test";
import { cleanUp } from "./files.ts";

afterEach(cleanUp);

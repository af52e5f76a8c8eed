import { errorCode } from "../messages/wording.ts";

/** Nothing if there is no such file; any other trouble is thrown. */
export async function unlessMissing<Result>(access: Promise<Result>): Promise<Result | undefined> {
  try {
    return await access;
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(errorCode(error))) return undefined;
    throw error;
  }
}

/** For a look or a tidying-up whose failure changes nothing. */
export function orNothing<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

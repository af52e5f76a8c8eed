import { expect, test } from "bun:test";
import { networkFileSystemIn } from "../../src/store/home/file-system.ts";

const MOUNTS = `20 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw
31 20 0:40 / /srv/batch\\040data rw shared:9 - nfs4 filer:/batch rw
32 31 8:2 / /srv/batch\\040data/local rw - xfs /dev/sda2 rw
`;

test.each([
  ["/srv/batch data/home", "nfs4"],
  ["/srv/batch data", "nfs4"],
  ["/srv/batch data/local/home", undefined],
  ["/srv/batch database", undefined],
])("the network file system of %s is %p", (path, type) => {
  expect(networkFileSystemIn(MOUNTS, path)).toBe(type);
});

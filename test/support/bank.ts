/** Good Friday and Easter Monday 2027 are 26 and 29 March. */
export const BANK = {
  kind: "calendar",
  name: "BANK",
  holidays: ["2027-01-01", "2027-03-26", "2027-03-29", { from: "2027-12-24", to: "2027-12-26" }, "2027-12-31"],
};

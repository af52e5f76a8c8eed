/** End-of-job check: the regions of the report must add up to its control total, to the row and to the cent. */
export default function (p) {
  const lines = [...p.sysout.matchAll(/^(.*?) +(\d+) rows +(\d+)\.(\d\d) EUR$/gm)].map(
    ([, label, rows, euros, cents]) => ({
      isControl: label === "Control total",
      rows: Number(rows),
      cents: Number(euros + cents),
    }),
  );
  const control = lines.find((line) => line.isControl);
  if (!control) return { rc: 8, text: "the report has no control total" };

  for (const measure of ["rows", "cents"]) {
    const sum = lines.filter((line) => !line.isControl).reduce((total, line) => total + line[measure], 0);
    if (sum !== control[measure])
      return { rc: 8, text: `the regions have ${sum} ${measure}, the delivery ${control[measure]}` };
  }
  console.log(`${control.rows} rows reconciled`);
  return { rc: 0 };
}

import { connect, type ForecastRow, fit, loadRegion, simulate } from 'epirefit';

// The model core needs no services.
const saoPaulo = await loadRegion('sao-paulo');
console.log('Cases by day 250:', Math.round(simulate(saoPaulo, 250)[250].cases_cumulative));

const sample = new URL('examples/demo/region.yaml', import.meta.resolve('epirefit/package.json')).pathname;
const { stages } = await fit(await loadRegion(sample), { asOf: '2024-05-01' });
console.log('β:', stages[0].estimates[0].value.toFixed(3));

// The client uses DATABASE_URL and TEMPORAL_ADDRESS, or else the embedded services.
const client = await connect();
try {
  const { id } = await client.addRegion(sample);
  const { outcome, asOf } = await client.run(id, { asOf: '2024-05-20' });
  const weeks: ForecastRow[] = await client.forecast(id, { asOf, target: 'cases', period: 'week' });
  for (const { date, value } of weeks.filter(({ quantile }) => quantile === 0.5)) console.log(outcome, date, value);
} finally {
  await client.close();
}

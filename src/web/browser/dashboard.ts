import { Figure } from './figure.js';

// Runs in the page. It draws the charts and filters the overview as one types; the rest works without it.

function filterAsTyped(input: HTMLInputElement): void {
  const rows = [...document.querySelectorAll<HTMLElement>('tr[data-search]')];
  input.addEventListener('input', () => {
    const words = input.value
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u);
    for (const row of rows) row.hidden = !words.every((word) => row.dataset.search?.includes(word));
    document
      .getElementById('count')
      ?.replaceChildren(`${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`);
  });
}

for (const holder of document.querySelectorAll<HTMLElement>('.plot'))
  new Figure(holder, JSON.parse(holder.nextElementSibling?.textContent ?? ''));
for (const input of document.querySelectorAll<HTMLInputElement>('input[data-instant]')) filterAsTyped(input);

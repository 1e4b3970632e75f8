import { isArcGisPart, type JsonPage, JsonScanner, pageAfter, recordsIn } from './formats/json-scan.js';

/** Watches the pages of a JSON feed go by, for what their wrappers say of the next one. */
export class JsonPages {
  private records = 0;
  private last: JsonPage | undefined;

  /** Passes a page on as it is. What is not JSON, or is broken, is the reader's to judge. */
  async *watch(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    this.last = undefined;
    let scanner: JsonScanner | undefined = new JsonScanner({
      page: (page) => {
        this.last = page;
      },
    });
    let isFirst = true;
    for await (const chunk of body) {
      // A bare list has no wrapper to look at.
      if (isFirst && !/^\s*(\{|$)/.test(chunk.toString('utf8', 0, 200))) scanner = undefined;
      isFirst = false;
      try {
        scanner?.write(chunk);
      } catch {
        scanner = undefined;
      }
      yield chunk;
    }
    if (this.last) this.records += recordsIn(this.last);
  }

  /** The address of the page after the one last watched, which came from `url`. */
  next(url: URL): string | undefined {
    const next = this.last && pageAfter(this.last, this.records);
    if (next !== true) return next;
    if (!this.last || !isArcGisPart(this.last)) return undefined;
    const later = new URL(url);
    later.searchParams.set('resultOffset', String(Number(url.searchParams.get('resultOffset')) + recordsIn(this.last)));
    return later.href;
  }
}

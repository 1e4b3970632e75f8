// Nothing tells a key in an address from any other value, so no value is shown.

export const HIDDEN = '***';

/** A user's name and password, even one with a character that a URL should have escaped. */
const USER = /(?<=^[\w+.-]+:\/\/)(?:[^/?#]*|[^/?#:[]*:(?!\d*[/?#]).*)@/s;
/** A part of a query that has a name, and is not a bare key that ends in Base64's padding. */
const NAMED = /^([\w$%.[\]-]+=)[^=]/;
const ONLY_PLACEHOLDER = /^[^=]*=\$\{\w+\}$/;

function shownPart(part: string): string {
  return !part || ONLY_PLACEHOLDER.test(part) ? part : `${NAMED.exec(part)?.[1] ?? ''}${HIDDEN}`;
}

/** A URL as anyone may see it, with stars for its user, its password and the values of its query. A path stays as it is. */
export function shown(address: string): string {
  if (!/^[\w+.-]+:\/\//.test(address)) return address;
  return address
    .replace(USER, `${HIDDEN}@`)
    .replace(/([?#])(.*)/s, (_, mark, query: string) => mark + query.split('&').map(shownPart).join('&'));
}

/** A text in which each URL is {@link shown}. A URL ends at a space here, so one that may hold any is shown before it joins a text. */
export function withAddressesShown(text: string): string {
  return text.replace(/(?<=\w):\/\/\S*[^\s"'.,:;)…]/g, (rest) => shown(`x${rest}`).slice(1));
}

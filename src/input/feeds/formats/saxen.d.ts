// The package has no types. These are the parts of it that xml.ts uses.
declare module 'saxen' {
  type Decode = (text: string) => string;

  export class Parser {
    on(
      event: 'openTag',
      listener: (name: string, attributes: () => Record<string, string>, decode: Decode) => void,
    ): void;
    on(event: 'text' | 'cdata', listener: (text: string, decode: Decode) => void): void;
    on(event: 'closeTag' | 'error', listener: () => void): void;
    write(chunk: string): void;
    end(): void;
  }
}

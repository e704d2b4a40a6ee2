// Relates the JavaScript that Node runs to the TypeScript that it was compiled from.
import { SourceMap } from "node:module";

const INLINE_MAP = /\n\/\/# sourceMappingURL=data:application\/json;base64,(\S+)\s*$/;

export function lineStarts(text) {
  return [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];
}

/**
 * Each token of `compiled` as { offset, source }: where it is, and where it was in the source,
 * whose lines begin at `starts`. They are in the order of the source. Null without a source map.
 */
export function mappedTokens(compiled, starts) {
  const inline = INLINE_MAP.exec(compiled);
  if (!inline) return null;
  const map = new SourceMap(JSON.parse(Buffer.from(inline[1], "base64")));
  const tokens = [];
  let start = 0;
  compiled.slice(0, inline.index).split("\n").forEach((text, line) => {
    // esbuild also maps the start of each line, to whatever token came before it.
    const indent = Math.max(text.search(/\S/), 0);
    for (let column = indent; column < text.length; column++) {
      const { generatedLine, generatedColumn, originalLine, originalColumn } =
        map.findEntry(line, column);
      if (generatedLine === line && generatedColumn === column) {
        tokens.push({ offset: start + column, source: starts[originalLine] + originalColumn });
      }
    }
    start += text.length + 1;
  });
  return tokens.sort((a, b) => a.source - b.source);
}

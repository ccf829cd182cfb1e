import type { Tree } from './files.js';

/**
 * Turns TypeScript into ES modules one file at a time, and passes other files through. Types are left to
 * `npm run typecheck`, which takes many times as long.
 */
export async function transpile(sources: Tree): Promise<Tree> {
  // Loaded late: it would double the time of a start with nothing to build.
  const { default: ts } = await import('typescript');
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022, verbatimModuleSyntax: true };

  const output: Tree = new Map();
  for (const [fileName, content] of sources) {
    if (fileName.endsWith('.d.ts') || fileName === 'tsconfig.json') continue;
    if (!fileName.endsWith('.ts')) {
      output.set(fileName, content);
      continue;
    }
    const result = ts.transpileModule(content.toString(), { fileName, compilerOptions, reportDiagnostics: true });
    const [problem] = result.diagnostics ?? [];
    if (problem) {
      const line = (problem.file?.getLineAndCharacterOfPosition(problem.start ?? 0).line ?? 0) + 1;
      throw new Error(`${fileName}:${line}: ${ts.flattenDiagnosticMessageText(problem.messageText, ' ')}`);
    }
    output.set(fileName.replace(/ts$/, 'js'), Buffer.from(result.outputText));
  }
  return output;
}

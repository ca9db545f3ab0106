/** The server's binary: the one in `GRANTBOOK_BINARY`, or that of this platform's package. */
export function findBinary(): string {
  const name = `@grantbook/server-${process.platform}-${process.arch}`;
  try {
    return process.env.GRANTBOOK_BINARY || require.resolve(`${name}/grantbook`);
  } catch (cause) {
    throw new Error(
      `The package ${name} is not installed. Install it, or set GRANTBOOK_BINARY to the server's binary.`,
      { cause },
    );
  }
}

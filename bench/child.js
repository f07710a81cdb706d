// Calls one exported function, and sends its result to the parent.
const [file, name, args] = process.argv.slice(2);
const result = await (await import(file))[name](...JSON.parse(args));
process.send(result ?? null, () => process.disconnect());

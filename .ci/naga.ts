// Gives each module in a folder from KILN_SHADER_DUMP to naga, the compiler of wgpu and of Firefox, through Deno's WebGPU.
// It fails on any error, and on any file of shaders/wgsl that no module holds. Usage: naga.ts DUMP_FOLDER SHADER_FOLDER
const [dumpFolder, shaderFolder] = Deno.args;

// Only Dawn is ever given this file.
const dawnOnly = "bake/scene/heap_storage.wgsl";

function* shadersUnder(folder: string): Generator<string> {
  for (const entry of Deno.readDirSync(`${shaderFolder}/${folder}`)) {
    yield* entry.isDirectory ? shadersUnder(`${folder}${entry.name}/`) : [`${folder}${entry.name}`];
  }
}

const adapter = await navigator.gpu.requestAdapter();
if (adapter === null) {
  throw new Error("Deno found no adapter.");
}

const device = await adapter.requestDevice();
const unseen = new Set(shadersUnder(""));
const faults: string[] = [];
let count = 0;
unseen.delete(dawnOnly);
for (const entry of Deno.readDirSync(dumpFolder)) {
  const code = Deno.readTextFileSync(`${dumpFolder}/${entry.name}`);
  const files = code.slice(code.lastIndexOf("// ") + 3).trim().split(" ");
  if (!files.includes(dawnOnly)) {
    device.pushErrorScope("validation");
    device.createShaderModule({ code });
    const error = await device.popErrorScope();
    faults.push(...(error === null ? [] : [`${entry.name}, from ${files[0]}: ${error.message}`]));
    files.forEach((file) => unseen.delete(file));
    count++;
  }
}

faults.push(...[...unseen].map((file) => `${file} is in no module that the tests compiled.`));
console.log([...faults, `naga read ${count} modules, and there are ${faults.length} faults.`].join("\n"));
Deno.exit(faults.length === 0 ? 0 : 1);

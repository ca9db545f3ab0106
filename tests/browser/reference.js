// What npm's `graphql`, the reference implementation, makes of a request.

import { readFileSync } from "node:fs";
import {
  GraphQLError,
  Kind,
  astFromValue,
  buildSchema,
  getArgumentValues,
  getNamedType,
  getOperationAST,
  getVariableValues,
  isAbstractType,
  isLeafType,
  parse,
  print,
  validate,
  visit,
} from "graphql";
import { collectFields, collectSubfields } from "graphql/execution/collectFields.js";

export function readSchema(path) {
  return buildSchema(readFileSync(new URL(path, import.meta.url), "utf8"));
}

export const schema = readSchema("../../shared/schema.graphql");

function parseTime(value) {
  if (typeof value !== "string" || !/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/.test(value) || Number.isNaN(Date.parse(value))) {
    throw new GraphQLError("This is no time.");
  }
  return value;
}
Object.assign(schema.getType("DateTime"), {
  parseValue: parseTime,
  parseLiteral: (node) => parseTime(node.kind === Kind.STRING && node.value),
});

/**
 * Either why the request is refused, or the fields that it reaches and their arguments, written as a document without
 * variables, directives, named fragments or repeated fields.
 */
export function interpret({ query, operationName, variables }) {
  try {
    // The reference compares arguments as they are printed, so it would take a block string for another value.
    const document = visit(parse(query), { StringValue: (node) => ({ ...node, block: false }) });
    const [invalid] = validate(schema, document);
    if (invalid) throw invalid;
    const operation = getOperationAST(document, operationName);
    if (!operation) throw new GraphQLError("No operation is meant.");
    const { errors, coerced } = getVariableValues(schema, operation.variableDefinitions, variables);
    if (errors) throw errors[0];
    const definitions = document.definitions.filter(({ kind }) => kind === Kind.FRAGMENT_DEFINITION);
    const fragments = Object.fromEntries(definitions.map((fragment) => [fragment.name.value, fragment]));
    const root = schema.getRootType(operation.operation);
    const fields = collectFields(schema, fragments, coerced, root, operation.selectionSet);
    return { plain: `${operation.operation} ${printFields(root, fields, fragments, coerced)}` };
  } catch (error) {
    if (error instanceof GraphQLError) return { refusal: error.message };
    throw error;
  }
}

function printFields(type, fields, fragments, variables) {
  const printed = [...fields].map(([key, nodes]) => {
    const name = nodes[0].name.value;
    if (name === "__typename") return `${key}: __typename`;
    const field = type.getFields()[name];
    const values = getArgumentValues(field, nodes[0], variables);
    const given = field.args.filter((argument) => argument.name in values);
    const written = given.map((argument) => `${argument.name}: ${print(astFromValue(values[argument.name], argument.type))}`);
    const head = `${key}: ${name}${written.length > 0 ? `(${written.join(", ")})` : ""}`;
    const named = getNamedType(field.type);
    if (isLeafType(named)) return head;
    const below = (object) => printFields(object, collectSubfields(schema, fragments, variables, object, nodes), fragments, variables);
    if (!isAbstractType(named)) return `${head} ${below(named)}`;
    return `${head} { ${schema.getPossibleTypes(named).map((object) => `... on ${object} ${below(object)}`).join(" ")} }`;
  });
  // The language has no other way to select nothing.
  return `{ ${printed.join(" ") || "__typename @skip(if: true)"} }`;
}

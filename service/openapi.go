package service

import (
	"slices"

	"github.com/spf13/pflag"

	"snell/functions"
	"snell/workbook/templates"
)

func schema(name string) object { return object{"$ref": "#/components/schemas/" + name} }

func arrayOf(items object) object { return object{"type": "array", "items": items} }

func record(properties object, required ...string) object {
	return object{"type": "object", "properties": properties, "required": required}
}

func content(mediaType string, of object) object { return object{mediaType: object{"schema": of}} }

func queryParam(name, help string, required bool) object {
	return object{"name": name, "in": "query", "description": help, "required": required, "schema": text}
}

var text = object{"type": "string"}

// operation describes a route. request is nil for a GET.
func operation(summary string, params []object, request, reply object) object {
	op := object{"summary": summary, "responses": object{
		"200":     object{"description": "The answer", "content": reply},
		"default": object{"description": "A refusal, with its reason"},
	}}
	if params != nil {
		op["parameters"] = params
	}
	if request == nil {
		return object{"get": op}
	}
	op["requestBody"] = object{"required": true, "content": request}
	return object{"post": op}
}

// openAPI describes every route under /v1.
func openAPI(version string) object {
	const json = "application/json"
	anyObject := content(json, object{"type": "object"})
	call := record(object{"fn": text, "args": arrayOf(schema("Argument"))}, "fn")
	paths := object{
		"/v1/evaluate": operation("Evaluate a batch of calls", []object{queryParam("dates", datesHelp, false), queryParam("typed", typedHelp, false)},
			content(json, record(object{"calls": arrayOf(call), "ranges": arrayOf(schema("Grid"))}, "calls")),
			content(json, record(object{"results": arrayOf(schema("Grid"))}, "results"))),
		"/v1/functions":    operation("The catalogue of functions", nil, nil, anyObject),
		"/v1/health":       operation("Whether the service is up, and its version", nil, nil, anyObject),
		"/v1/openapi.json": operation("This description", nil, nil, anyObject),
	}
	file := content("application/octet-stream", object{})
	params := func(set *pflag.FlagSet) (all []object) {
		set.VisitAll(func(f *pflag.Flag) {
			_, help := pflag.UnquoteUsage(f)
			all = append(all, queryParam(f.Name, help, false))
		})
		return all
	}
	flags := params(newFillQuery().flags)
	form := object{"schema": record(object{"positions": object{}, "quotes": arrayOf(object{})}, "positions")}
	paths["/v1/risk"] = operation("Value the positions in a file, or in a form with chains", params(newRiskQuery().flags),
		object{"application/octet-stream": object{"schema": object{}}, "multipart/form-data": form}, file)
	paths["/v1/fill"] = operation("Fill the option chains in an xlsx or CSV file", flags, file, file)
	paths["/v1/recalc"] = operation("Compute the add-in's formulas in a workbook", nil, file, file)
	placed := append(slices.Clone(flags), queryParam("origin", originHelp, false), queryParam("dates", datesHelp, false))
	paths["/v1/chain"] = operation("Say what chain a grid holds, and which formulas would fill it",
		append(slices.Clone(placed), queryParam("target", targetHelp, false)), content(json, schema("Grid")), anyObject)
	paths["/v1/marks"] = operation("Value the chain in a file or a grid, as a tidy table in JSON", placed,
		object{json: object{"schema": schema("Grid")}, "application/octet-stream": object{"schema": object{}}}, anyObject)
	paths["/v1/templates"] = operation("The example workbooks", nil, nil, anyObject)
	for _, t := range templates.All() {
		paths["/v1/templates/"+t.Name] = operation(t.Summary, nil, nil, file)
	}
	for _, f := range functions.All() {
		var params []object
		for _, p := range f.Params {
			params = append(params, queryParam(p.Name, p.Help, !p.Optional))
		}
		paths["/v1/fn/"+f.Name] = operation(f.Summary, params, nil, content("text/plain", text))
	}
	return object{
		"openapi": "3.1.0",
		"info":    object{"title": "Snell", "version": version},
		"paths":   paths,
		"components": object{"schemas": object{
			"Cell": object{"oneOf": []object{
				{"type": []string{"number", "string", "boolean", "null"}},
				record(object{"error": text, "message": text}, "error"),
			}},
			"Grid":     arrayOf(arrayOf(schema("Cell"))),
			"Argument": object{"oneOf": []object{schema("Cell"), schema("Grid"), record(object{"ref": object{"type": "integer"}}, "ref")}},
		}},
	}
}

package keys

import (
	"encoding/json"
	"reflect"
	"strings"
)

type object = map[string]any

// Schema returns a JSON Schema of a document, for editors to check and complete it.
func Schema[Document any](title string) ([]byte, error) {
	schema := schemaOf(reflect.TypeFor[Document](), "")
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = title
	text, err := json.MarshalIndent(schema, "", "  ")
	return append(text, '\n'), err
}

func schemaOf(shape reflect.Type, choices string) object {
	if shape == reflect.TypeFor[Signed]() {
		return object{"type": "number"}
	}
	switch shape.Kind() {
	case reflect.Pointer:
		return anyOf(schemaOf(shape.Elem(), choices), object{"type": "null"})
	case reflect.Struct:
		return sectionSchema(shape)
	case reflect.Slice:
		item := schemaOf(shape.Elem(), choices)
		return anyOf(object{"type": "array", "items": item}, item)
	case reflect.Map:
		return object{"type": "object", "additionalProperties": schemaOf(shape.Elem(), "")}
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.Float64:
		return object{"type": "number", "minimum": 0}
	case reflect.String:
		if choices != "" {
			return object{"enum": strings.Fields(choices)}
		}
		return object{"type": []string{"string", "number"}} // event_value: 2
	default:
		return object{"type": "integer", "minimum": 0}
	}
}

func sectionSchema(shape reflect.Type) object {
	defaults := reflect.New(shape)
	if section, ok := defaults.Interface().(defaulter); ok {
		section.SetDefaults()
	}
	properties, required := object{}, []string{}
	var short object
	for _, k := range keysOf(shape) {
		field := defaults.Elem().Field(k.field)
		property := schemaOf(field.Type(), k.choices)
		property["description"] = k.help
		if !field.IsZero() && field.Kind() != reflect.Struct {
			property["default"] = field.Interface()
		}
		if k.required {
			required = append(required, k.name)
		}
		if k.short {
			short = property
		}
		properties[k.name] = property
	}
	section := object{"type": "object", "properties": properties, "required": required, "additionalProperties": false}
	if short != nil {
		return anyOf(section, short)
	}
	return section
}

func anyOf(forms ...object) object { return object{"anyOf": forms} }

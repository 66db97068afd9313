#include <bragg/input/text_file.h>
#include <bragg/model.h>
#include <bragg/model/read_model.h>

#include <charconv>
#include <mutex>

namespace bragg
{
  using namespace internal;

  namespace
  {
    /** Reads back as the same number. */
    std::string
    exact_text(const double number)
    {
      std::array<char, 32> text = {};
      std::to_chars(text.data(), text.data() + text.size() - 1, number);
      return text.data();
    }

    /** A plugin that a program has made itself, so that it has no entries to read. */
    template <typename Kind, typename Content>
    struct Given : Kind
    {
      explicit Given(Content content)
        : content(std::move(content))
      {
      }

      void
      parse_parameters(dealii::ParameterHandler & /*prm*/,
                       const plugins::Context & /*context*/) override
      {
      }

      const Content content;
    };

    struct GivenPart : Given<plugins::Part, SurfaceMesh>
    {
      using Given::Given;

      SurfaceMesh
      make_mesh() const override
      {
        return content;
      }
    };

    struct GivenSurface
      : Given<plugins::Surface, std::function<plugins::Surface::Condition(double)>>
    {
      using Given::Given;

      Condition
      condition(const double frequency) const override
      {
        return content(frequency);
      }
    };

    struct GivenSource : Given<plugins::Source, std::shared_ptr<const plugins::Source>>
    {
      using Given::Given;

      Field
      evaluate(const dealii::Point<3> &point, const double wavenumber) const override
      {
        return content->evaluate(point, wavenumber);
      }

      Field
      evaluate_attenuated(const dealii::Point<3> &point, const Complex wavenumber) const override
      {
        return content->evaluate_attenuated(point, wavenumber);
      }

      std::optional<dealii::Point<3>>
      position() const override
      {
        return content->position();
      }

      std::optional<dealii::Tensor<1, 3>>
      direction() const override
      {
        return content->direction();
      }

      std::vector<Member>
      members(const unsigned int suggested_count) const override
      {
        return content->members(suggested_count);
      }

      std::vector<dealii::Point<3>>
      outline() const override
      {
        return content->outline();
      }
    };

    Statement
    statement_for(const std::string &entry, const Model::Value &value)
    {
      Statement statement = parse_override(entry + "=" + value.text);
      statement.place     = "bragg::Model";
      return statement;
    }
  } // namespace

  struct Model::Implementation
  {
    Statement *
    top_level_statement(const std::string &entry)
    {
      const auto last =
        std::find_if(statements.rbegin(), statements.rend(), [&](const Statement &statement) {
          return statement.sections.empty() && find_name(statement.entry, {entry});
        });
      return last == statements.rend() ? nullptr : &*last;
    }

    void
    add(const SectionKind &kind, const std::string &name, const Entries &entries)
    {
      if (name.find_first_of(",=") != std::string::npos || trimmed(name).empty())
        throw Error(kind.name + " " + in_quotes(name) +
                    " needs a name without commas and equals signs.");
      if (Statement *list = top_level_statement(kind.list); list != nullptr && !list->value.empty())
        list->value += ", " + name;
      else
        set(kind.list, name);
      for (const Entry &entry : entries)
        set(kind.name + " " + name + "/" + entry.name, entry.value);
    }

    void
    add(const SectionKind &kind, const std::string &name, const std::string &type, Entries entries)
    {
      entries.insert(entries.begin(), {"Type", type});
      add(kind, name, entries);
    }

    void
    add(const SectionKind                         &kind,
        const std::string                         &name,
        const std::shared_ptr<plugins::Interface> &plugin,
        const Entries                             &entries)
    {
      add(kind, name, entries);
      given[kind.name + " " + squeezed(name)] = plugin;
    }

    /** Like a line of the file, and so not like an override. */
    void
    set(const std::string &entry, const Value &value)
    {
      statements.emplace_back(statement_for(entry, value)).is_from_command_line = false;
    }

    std::shared_ptr<const ModelData>
    read(const std::optional<double> frequency) const
    {
      std::vector<Statement> all = statements;
      if (frequency)
        all.push_back(statement_for("Frequencies", *frequency));
      return read_model(std::make_shared<ParameterFile>(std::move(all), file, given),
                        directory_of(file));
    }

    std::filesystem::path  file = "bragg::Model";
    std::vector<Statement> statements;
    GivenPlugins           given;

    /** As read for the entry `Frequencies`, and for the last frequency outside their range. */
    std::array<std::shared_ptr<const ModelData>, 2> data;
  };

  Model::Value::Value(const char *text)
    : text(text)
  {
  }

  Model::Value::Value(std::string text)
    : text(std::move(text))
  {
  }

  Model::Value::Value(const double number)
    : text(exact_text(number))
  {
  }

  Model::Value::Value(const std::complex<double> number)
    : Value({number.real(), number.imag()})
  {
  }

  Model::Value::Value(const std::initializer_list<double> numbers)
  {
    for (const double number : numbers)
      text += (text.empty() ? "" : ", ") + exact_text(number);
  }

  Model::Value::Value(const dealii::Tensor<1, 3> &vector)
    : Value({vector[0], vector[1], vector[2]})
  {
  }

  Model::Value::Value(const std::vector<dealii::Point<3>> &points)
  {
    for (const dealii::Point<3> &point : points)
      text += (text.empty() ? "" : "; ") + Value(point).text;
  }

  Model::Model()
    : implementation(std::make_shared<Implementation>())
  {
  }

  Model::Model(const std::filesystem::path    &parameter_file,
               const std::vector<std::string> &overrides)
    : Model()
  {
    implementation->file       = parameter_file;
    implementation->statements = parse_statements(read_text_file(parameter_file), parameter_file);
    for (const std::string &text : overrides)
      implementation->statements.push_back(parse_override(text));
  }

  Model::Implementation &
  Model::modifiable()
  {
    if (implementation.use_count() > 1)
      implementation = std::make_shared<Implementation>(Implementation{
        implementation->file, implementation->statements, implementation->given, {}});
    implementation->data = {};
    return *implementation;
  }

  Model &
  Model::set(const std::string &entry, const Value &value)
  {
    modifiable().statements.push_back(statement_for(entry, value));
    return *this;
  }

  Model &
  Model::add_part(const std::string &name, const std::string &type, const Entries &entries)
  {
    modifiable().add(part_sections, name, type, entries);
    return *this;
  }

  Model &
  Model::add_part(const std::string &name, const SurfaceMesh &mesh, const Entries &entries)
  {
    modifiable().add(part_sections, name, std::make_shared<GivenPart>(mesh), entries);
    return *this;
  }

  Model &
  Model::add_surface(const std::string &name, const std::string &type, const Entries &entries)
  {
    modifiable().add(surface_sections, name, type, entries);
    return *this;
  }

  Model &
  Model::add_surface(const std::string                                        &name,
                     const std::function<plugins::Surface::Condition(double)> &condition)
  {
    if (!condition)
      throw Error("The function for the surface " + in_quotes(name) + " is empty.");
    modifiable().add(surface_sections, name, std::make_shared<GivenSurface>(condition), {});
    return *this;
  }

  Model &
  Model::add_material(const std::string &name, const std::string &type, const Entries &entries)
  {
    modifiable().add(material_sections, name, type, entries);
    return *this;
  }

  Model &
  Model::add_source(const std::string &name, const std::string &type, const Entries &entries)
  {
    modifiable().add(source_sections, name, type, entries);
    return *this;
  }

  Model &
  Model::add_source(const std::string                            &name,
                    const std::shared_ptr<const plugins::Source> &source,
                    const Entries                                &entries)
  {
    if (!source)
      throw Error("The pointer to the source " + in_quotes(name) + " is null.");
    modifiable().add(source_sections, name, std::make_shared<GivenSource>(source), entries);
    return *this;
  }

  Model &
  Model::add_receivers(const std::string &name, const std::string &type, const Entries &entries)
  {
    modifiable().add(receiver_sections, name, type, entries);
    return *this;
  }

  std::vector<double>
  Model::frequencies() const
  {
    return data()->frequencies;
  }

  std::shared_ptr<const ModelData>
  Model::data(const std::optional<double> frequency) const
  {
    // Plugins and the loading of their libraries need not be safe for threads.
    static std::recursive_mutex mutex;
    const std::lock_guard       lock(mutex);

    auto &[listed, other] = implementation->data;
    if (!listed && (!frequency || implementation->top_level_statement("Frequencies") != nullptr ||
                    implementation->top_level_statement("Bands") != nullptr))
      listed = implementation->read(std::nullopt);
    for (const std::shared_ptr<const ModelData> &candidate : implementation->data)
      if (candidate && (!frequency || (*frequency >= candidate->frequencies.front() &&
                                       *frequency <= candidate->frequencies.back())))
        return candidate;
    return other = implementation->read(frequency);
  }
} // namespace bragg

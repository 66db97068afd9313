#ifndef bragg_input_table_entry_h
#define bragg_input_table_entry_h

#include <bragg/input/text_file.h>
#include <bragg/plugins/entries.h>

namespace bragg::internal
{
  /** Applies a parser to the file that the entry `File` names, and puts the file in front of
   * errors. */
  template <typename Parser>
  auto
  parse_table_file(const plugins::Entries &entries,
                   const plugins::Context &context,
                   const Parser           &parse)
  {
    const std::filesystem::path file = entries.file("File", context);
    const std::string           text = read_text_file(file);
    try
      {
        return parse(text);
      }
    catch (const Error &error)
      {
        const std::string message = error.what();
        throw Error(file.string() + (message.rfind("line ", 0) == 0 ? ", " : ": ") + message);
      }
  }
} // namespace bragg::internal

#endif

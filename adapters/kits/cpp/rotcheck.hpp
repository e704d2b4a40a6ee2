// The rotcheck kit for C++17: binds your functions to rotcheck's operations and serves them.
//
//     ROTCHECK_LAYOUT(Quat, v.w, v.x, v.y, v.z);
//
//     ROTCHECK_ADAPTER() {
//         rotcheck::Adapter adapter("mylib", "float32");
//         adapter.operation("multiply", [](Quat a, Quat b) { return a * b; });
//         return adapter;
//     }
#ifndef ROTCHECK_HPP
#define ROTCHECK_HPP

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <locale>
#include <map>
#include <new>
#include <sstream>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#else
#include <unistd.h>
#endif

// Many engines build without exceptions.
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define ROTCHECK_EXCEPTIONS
#endif

// Tells the kit how to read and write a type: list its assignable numbers, in order, as members of
// `v`. The type needs a default constructor, or else must hold nothing but numbers. Use it outside
// any namespace.
#define ROTCHECK_LAYOUT(Type, ...)                                  \
    template <>                                                     \
    struct rotcheck::Members<Type> {                                \
        static auto of(Type& v) { return ::std::tie(__VA_ARGS__); } \
    }

// The same for a template, whatever its scalar `T`: ROTCHECK_TEMPLATE_LAYOUT(Vec<T>, v.x, v.y, v.z).
#define ROTCHECK_TEMPLATE_LAYOUT(Type, ...)                         \
    template <class T>                                              \
    struct rotcheck::Members<Type> {                                \
        static auto of(Type& v) { return ::std::tie(__VA_ARGS__); } \
    }

// Names a type of dual numbers, by its value and one derivative as members of `v`. Wherever such a
// number stands, it is laid out as those two. See Adapter::derivatives.
#define ROTCHECK_DUAL(Type, value, derivative)           \
    template <>                                          \
    struct rotcheck::IsDual<Type> : ::std::true_type {}; \
    ROTCHECK_LAYOUT(Type, value, derivative)

// Opens the function `rotcheck_adapter()`, and defines the `main` that serves it. A test defines
// ROTCHECK_NO_MAIN, includes the adapter's file and calls that function.
#ifdef ROTCHECK_NO_MAIN
#define ROTCHECK_ADAPTER() [[maybe_unused]] static ::rotcheck::Adapter rotcheck_adapter()
#else
#define ROTCHECK_ADAPTER()                                     \
    static ::rotcheck::Adapter rotcheck_adapter();             \
    int main() { return ::rotcheck::serve(rotcheck_adapter); } \
    static ::rotcheck::Adapter rotcheck_adapter()
#endif

namespace rotcheck {

using Conventions = std::map<std::string, std::string>;

template <class Real>
inline constexpr const char* precision_of = std::is_same_v<Real, float> ? "float32" : "float64";

// The Euler sequences, for names such as "quat_to_euler.ZYZ".
inline constexpr std::array<const char*, 12> intrinsic_sequences = {
    "XYX", "XYZ", "XZX", "XZY", "YXY", "YXZ", "YZX", "YZY", "ZXY", "ZXZ", "ZYX", "ZYZ"};
inline constexpr std::array<const char*, 12> extrinsic_sequences = {
    "xyx", "xyz", "xzx", "xzy", "yxy", "yxz", "yzx", "yzy", "zxy", "zxz", "zyx", "zyz"};

template <class T>
struct Members {
    static_assert(sizeof(T) == 0, "rotcheck does not know this type: add a ROTCHECK_LAYOUT for it, "
                                  "or give the lambda a return type that has one");
};

template <class T>
struct IsDual : std::false_type {};

namespace detail {

// The doubles that a type's members take up.
template <class Tied>
inline constexpr std::size_t width_of = std::tuple_size_v<Tied>;
template <class... X>
inline constexpr std::size_t width_of<std::tuple<X...>> =
    (0 + ... + (IsDual<std::decay_t<X>>::value ? 2 : 1));

template <class X, class Visit>
void each_number(X& x, const Visit& visit) {
    if constexpr (IsDual<X>::value) {
        std::apply([&](auto&... part) { (visit(part), ...); }, Members<X>::of(x));
    } else {
        visit(x);
    }
}

// A value whose numbers are about to be assigned.
template <class T>
T blank() {
    if constexpr (std::is_standard_layout_v<T> && !std::is_default_constructible_v<T>) {
        alignas(T) unsigned char zeros[sizeof(T)] = {};
        return *std::launder(reinterpret_cast<T*>(zeros));
    } else {
        return T{};
    }
}

}  // namespace detail

// How a type maps to `width` doubles. Specialise it for a type without assignable members.
template <class T, class = void>
struct Layout {
    static constexpr std::size_t width =
        detail::width_of<decltype(Members<T>::of(std::declval<T&>()))>;

    static T read(const double* in) {
        T value = detail::blank<T>();
        const auto next = [&](auto& x) { x = static_cast<std::decay_t<decltype(x)>>(*in++); };
        std::apply([&](auto&... x) { (detail::each_number(x, next), ...); }, Members<T>::of(value));
        return value;
    }
    static void write(const T& value, double* out) {
        T copy = value;
        const auto next = [&](auto& x) { *out++ = static_cast<double>(x); };
        std::apply([&](auto&... x) { (detail::each_number(x, next), ...); }, Members<T>::of(copy));
    }
};

template <class T>
struct Layout<T, std::enable_if_t<std::is_floating_point_v<T>>> {
    static constexpr std::size_t width = 1;
    static T read(const double* in) { return static_cast<T>(*in); }
    static void write(T value, double* out) { *out = static_cast<double>(value); }
};

namespace detail {

// A tuple-like type, with its parts side by side.
template <class Whole, class = std::make_index_sequence<std::tuple_size_v<Whole>>>
struct Parts;

template <class Whole, std::size_t... I>
struct Parts<Whole, std::index_sequence<I...>> {
    template <std::size_t N>
    using Part = Layout<std::tuple_element_t<N, Whole>>;
    template <std::size_t N>
    static constexpr std::size_t offset = (0 + ... + (I < N ? Part<I>::width : 0));
    static constexpr std::size_t width = (0 + ... + Part<I>::width);

    static Whole read([[maybe_unused]] const double* in) {
        return Whole{Part<I>::read(in + offset<I>)...};
    }
    static void write(const Whole& value, double* out) {
        (Part<I>::write(std::get<I>(value), out + offset<I>), ...);
    }
};

}  // namespace detail

template <class T, std::size_t N>
struct Layout<std::array<T, N>> : detail::Parts<std::array<T, N>> {};
template <class A, class B>
struct Layout<std::pair<A, B>> : detail::Parts<std::pair<A, B>> {};
template <class... T>
struct Layout<std::tuple<T...>> : detail::Parts<std::tuple<T...>> {};

// An array to pass to C code, which may load it with SIMD instructions that need it aligned.
template <class T, std::size_t N>
struct alignas(32) Aligned : std::array<T, N> {};
template <class T, std::size_t N>
struct Layout<Aligned<T, N>> : Layout<std::array<T, N>> {
    static Aligned<T, N> read(const double* in) { return {Layout<std::array<T, N>>::read(in)}; }
};

// A value from its numbers, in the order of its layout: from_numbers<Quat>({1, 0, 0, 0}).
template <class T>
T from_numbers(const std::array<double, Layout<T>::width>& numbers) {
    return Layout<T>::read(numbers.data());
}

namespace detail {

inline constexpr std::array<const char*, 2> output_is = {"output-is-first", "output-is-second"};

// The arguments of a function that returns nothing. A pointer or a reference to something that is
// not const is an output, and every other argument is an input.
template <class... Argument>
struct Writing {
    template <class A>
    using Target = std::remove_pointer_t<std::remove_reference_t<A>>;
    template <class A>
    using Value = std::remove_cv_t<Target<A>>;
    template <class A>
    static constexpr bool is_output =
        (std::is_pointer_v<A> || std::is_lvalue_reference_v<A>) && !std::is_const_v<Target<A>>;

    static constexpr std::size_t count = sizeof...(Argument);
    static constexpr std::size_t outputs = (0 + ... + (is_output<Argument> ? 1 : 0));
    static constexpr std::size_t in_width =
        (0 + ... + (is_output<Argument> ? 0 : Layout<Value<Argument>>::width));
    static constexpr std::size_t out_width =
        (0 + ... + (is_output<Argument> ? Layout<Value<Argument>>::width : 0));
    static_assert(outputs > 0, "a function that returns nothing needs an output argument: "
                               "a pointer or a reference that is not const");

    // The place among all arguments of that input, if it can be the output too; else `count`.
    static std::size_t shareable(std::size_t input) {
        const bool written[] = {is_output<Argument>...};
        const bool fits[] = {has_type_of_output<Argument>()...};
        for (std::size_t place = 0; place < count && outputs == 1; ++place) {
            if (!written[place] && input-- == 0) return fits[place] ? place : count;
        }
        return count;
    }

    // The output is the argument at the place `shared`, if there is one.
    template <class Function, std::size_t... I>
    static void run(Function& function, std::size_t shared, const double* in, double* out,
                    std::index_sequence<I...>) {
        std::tuple<Value<Argument>...> values{read<Argument>(in)...};
        void* const own[] = {&std::get<I>(values)...};
        void* const used[] = {own[is_output<Argument> && shared < count ? shared : I]...};
        function(pass<Argument>(used[I])...);
        (write<Argument>(used[I], out), ...);
    }

private:
    template <class A>
    static constexpr bool has_type_of_output() {
        return (std::is_pointer_v<A> || std::is_lvalue_reference_v<A>) &&
               (... || (is_output<Argument> && std::is_same_v<Value<Argument>, Value<A>>));
    }
    template <class A>
    static Value<A> read([[maybe_unused]] const double*& in) {
        using Own = Layout<Value<A>>;
        if constexpr (is_output<A>) {
            return Own::read(std::array<double, Own::width>{}.data());
        } else {
            return Own::read(std::exchange(in, in + Own::width));
        }
    }
    template <class A>
    static A pass(void* value) {
        if constexpr (std::is_pointer_v<A>) {
            return static_cast<A>(value);
        } else {
            return static_cast<A>(*static_cast<Value<A>*>(value));
        }
    }
    template <class A>
    static void write([[maybe_unused]] void* value, [[maybe_unused]] double*& out) {
        using Own = Layout<Value<A>>;
        if constexpr (is_output<A>) {
            Own::write(*static_cast<Value<A>*>(value), std::exchange(out, out + Own::width));
        }
    }
};

template <class>
struct Signature;

template <class Result, class... Argument>
struct Signature<std::function<Result(Argument...)>> {
    using Returned = Result;
    using Writer = Writing<Argument...>;
    using In = Layout<std::tuple<std::decay_t<Argument>...>>;
    using Out = Layout<std::decay_t<Result>>;
};

struct Binding {
    std::size_t in_width, out_width;
    std::function<void(const double*, double*)> run;
    Conventions conventions;
    std::string function;
};

// From a binding on dual numbers, the one that gives the result and then its Jacobian, row by row.
// It takes one pass for each input, so a dual number needs only one derivative.
inline Binding jacobian_of(const Binding& dual) {
    const std::size_t n = dual.in_width / 2, m = dual.out_width / 2;
    const auto run = [n, m, pass = dual.run](const double* in, double* out) {
        std::vector<double> x(2 * n), y(2 * m);
        for (std::size_t j = 0; j < n; ++j) x[2 * j] = in[j];
        for (std::size_t j = 0; j < n; ++j) {
            x[2 * j + 1] = 1;
            pass(x.data(), y.data());
            x[2 * j + 1] = 0;
            for (std::size_t i = 0; i < m; ++i) {
                out[i] = y[2 * i];
                out[m + i * n + j] = y[2 * i + 1];
            }
        }
    };
    return {n, m + m * n, run, {}, dual.function};
}

[[noreturn]] inline void misuse(const std::string& message) {
#ifdef ROTCHECK_EXCEPTIONS
    throw std::invalid_argument(message);
#else
    std::fprintf(stderr, "rotcheck: %s\n", message.c_str());
    std::abort();
#endif
}

inline std::string json(const std::string& text) {
    std::string out = "\"";
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte < 0x20 || c == '"' || c == '\\') {
            out += "\\u00";
            out += "0123456789abcdef"[byte / 16];
            out += "0123456789abcdef"[byte % 16];
        } else {
            out += c;
        }
    }
    return out + '"';
}

template <class Items, class Render>
std::string joined(const Items& items, Render render) {
    std::string out;
    for (const auto& item : items) {
        if (!out.empty()) out += ',';
        out += render(item);
    }
    return out;
}

inline std::string json(double value) {
    std::ostringstream number;
    number.imbue(std::locale::classic());  // JSON has no decimal comma
    number.precision(17);
    number << value;
    return number.str();
}

inline std::string json(const Conventions& conventions) {
    const auto entry = [](const auto& item) { return json(item.first) + ':' + json(item.second); };
    return '{' + joined(conventions, entry) + '}';
}

class Server;

}  // namespace detail

// For a function that reports failure in its return value: rejects the input unless `succeeded`.
inline void require(bool succeeded) {
    if (!succeeded) detail::misuse("the function reported a failure");
}

class Adapter {
public:
    explicit Adapter(std::string name, std::string precision = "float64", std::string version = "")
        : name_(std::move(name)), precision_(std::move(precision)), version_(std::move(version)) {}

    // Sets a convention for every operation, such as ("quat_order", "xyzw").
    void convention(const std::string& key, const std::string& value) { conventions_[key] = value; }

    // Binds a function, or a lambda with named argument types. Several results go in a std::pair
    // or std::tuple. `conventions` override the adapter's own, and may hold a "precision". A name
    // such as "slerp@lib::mix" adds the library's own name for what is called, and with it an
    // operation can be bound again. A function that returns nothing gives its results in its
    // pointers or references that are not const, and is also called with an input as its output.
    template <class Function>
    void operation(const std::string& name, Function function, Conventions conventions = {}) {
        using Types = detail::Signature<decltype(std::function(function))>;
        if constexpr (std::is_void_v<typename Types::Returned>) {
            add_writer<typename Types::Writer>(name, function, conventions);
        } else {
            const auto run = [function](const double* in, double* out) mutable {
                auto arguments = Types::In::read(in);
                Types::Out::write(std::apply(function, arguments), out);
            };
            add_binding(name, {Types::In::width, Types::Out::width, run, conventions, ""});
        }
    }

    // Adds derivatives to operations that are already bound. `dual` binds the same functions under
    // the same names, on a type named by ROTCHECK_DUAL. Only its operations are read.
    void derivatives(const Adapter& dual) {
        for (const auto& [key, binding] : dual.bindings_) {
            const std::string name = full_name(key, binding);
            const detail::Binding* plain = find(name);
            if (!plain || plain->function != binding.function) {
                detail::misuse("the adapter has no operation " + name + " to add derivatives to");
            }
            if (plain->in_width == 0) continue;
            if (binding.in_width != 2 * plain->in_width ||
                binding.out_width != 2 * plain->out_width) {
                detail::misuse("for the derivatives of " + name + ", every number of its " +
                               "arguments and result must have a type named by ROTCHECK_DUAL");
            }
            manners_.insert_or_assign(name + "?derivative", detail::jacobian_of(binding));
        }
    }

    // Records a documented choice, such as "unit_input", for `operations` or for all.
    void declare(const std::string& choice, const std::string& reason,
                 const std::vector<std::string>& operations = {}) {
        add_choice(detail::json(choice), reason, operations);
    }

    // Records a documented error bound. Errors up to it are deviations; larger ones fail.
    void declare_accuracy(double limit, const std::string& reason,
                          const std::vector<std::string>& operations = {}) {
        add_choice("\"accuracy\",\"limit\":" + detail::json(limit), reason, operations);
    }

    // Records that input angles must lie from `low` to `high` radians.
    void declare_input_range(double low, double high, const std::string& reason,
                             const std::vector<std::string>& operations = {}) {
        const std::string bounds = '[' + detail::json(low) + ',' + detail::json(high) + ']';
        add_choice("\"input_range\",\"bounds\":" + bounds, reason, operations);
    }

    // One case, flat and in the adapter's own layout. Throws whatever the library throws.
    std::vector<double> call(const std::string& name, const std::vector<double>& input) const {
        const detail::Binding* found = find(name);
        if (!found) detail::misuse("the adapter has no operation " + name);
        const detail::Binding& binding = *found;
        if (input.size() != binding.in_width) {
            detail::misuse(name + " takes " + std::to_string(binding.in_width) + " numbers, not " +
                           std::to_string(input.size()));
        }
        std::vector<double> output(binding.out_width);
        binding.run(input.data(), output.data());
        return output;
    }

private:
    static std::string full_name(const std::string& key, const detail::Binding& binding) {
        return key.substr(0, key.find('@')) + (binding.function.empty() ? "" : "@") +
               binding.function;
    }

    // An operation's first binding is kept under the operation's name, and answers to both.
    const detail::Binding* find(const std::string& name) const {
        if (const auto mark = name.rfind('?'); mark != std::string::npos) {
            const std::string key = name.substr(0, mark);
            const detail::Binding* binding = find(key);
            if (!binding) return nullptr;
            const auto found = manners_.find(full_name(key, *binding) + name.substr(mark));
            return found == manners_.end() ? nullptr : &found->second;
        }
        const std::string plain = name.substr(0, name.find('@'));
        auto found = bindings_.find(plain);
        if (found != bindings_.end() && name != plain &&
            name != plain + '@' + found->second.function) {
            found = bindings_.find(name);
        }
        return found == bindings_.end() ? nullptr : &found->second;
    }

    void add_binding(const std::string& name, detail::Binding binding) {
        if (find(name)) {
            detail::misuse("the operation " + name + " is bound twice; to bind it again, name " +
                           "the library's function: OPERATION@FUNCTION");
        }
        const std::string plain = name.substr(0, name.find('@'));
        if (name != plain) binding.function = name.substr(plain.size() + 1);
        bindings_.emplace(find(plain) ? name : plain, std::move(binding));
    }

    template <class Writer, class Function>
    void add_writer(const std::string& name, Function function, const Conventions& conventions) {
        const auto sharing = [&](std::size_t shared) -> detail::Binding {
            const auto run = [function, shared](const double* in, double* out) mutable {
                Writer::run(function, shared, in, out, std::make_index_sequence<Writer::count>());
            };
            return {Writer::in_width, Writer::out_width, run, conventions, ""};
        };
        add_binding(name, sharing(Writer::count));
        for (std::size_t input = 0; input < detail::output_is.size(); ++input) {
            if (const std::size_t place = Writer::shareable(input); place < Writer::count) {
                manners_.emplace(name + '?' + detail::output_is[input], sharing(place));
            }
        }
    }

    void add_choice(const std::string& choice, const std::string& reason,
                    const std::vector<std::string>& operations) {
        using detail::json;
        const auto names = detail::joined(operations, [](const auto& name) { return json(name); });
        choices_.push_back("{\"choice\":" + choice + ",\"reason\":" + json(reason) +
                           ",\"operations\":[" + names + "]}");
    }

    friend class detail::Server;

    std::string name_, precision_, version_;
    Conventions conventions_;
    std::map<std::string, detail::Binding> bindings_;
    // The other ways of calling them, by names such as "multiply@lib::mul?derivative".
    std::map<std::string, detail::Binding> manners_;
    std::vector<std::string> choices_;
};

namespace detail {

class Server {
public:
    // Keeps the real stdout for frames, and sends whatever the library prints to stderr.
    Server() {
        std::fflush(stdout);
#ifdef _WIN32
        const int frames = _dup(1);
        (void)_dup2(2, 1);
        (void)_setmode(0, _O_BINARY);
        (void)_setmode(frames, _O_BINARY);
        out_ = _fdopen(frames, "wb");
#else
        out_ = fdopen(dup(1), "wb");
        dup2(2, 1);
#endif
    }

    int run(const Adapter& adapter) {
        if (!out_) return quit("cannot open stdout");
        greet(adapter);
        for (std::string line; read_line(line);) {
            std::istringstream words(line);
            std::string verb, name;
            words >> verb >> name >> rows_ >> in_width_ >> out_width_;
            if (!words || verb != "call") return quit("expected a call; run this through rotcheck");
            input_.resize(rows_ * in_width_);
            if (!input_.empty() &&
                std::fread(input_.data(), sizeof(double), input_.size(), stdin) != input_.size()) {
                return quit("the input ends inside a call");
            }
            swap_if_big_endian(input_);
            const auto start = std::chrono::steady_clock::now();
            answer(adapter, name);
            reply(std::chrono::steady_clock::now() - start);
        }
        return 0;
    }

private:
    enum Status : char { ok = 0, raised = 1, malformed = 4 };
    static constexpr std::size_t max_messages = 16, max_message_bytes = 500;

    static int quit(const char* reason) {
        std::fprintf(stderr, "rotcheck: %s\n", reason);
        return 2;
    }

    static bool read_line(std::string& line) {
        line.clear();
        for (int c; (c = std::getc(stdin)) != EOF; line += static_cast<char>(c)) {
            if (c == '\n') return true;
        }
        return false;
    }

    static void swap_if_big_endian(std::vector<double>& values) {
        const std::uint16_t one = 1;
        if (*reinterpret_cast<const unsigned char*>(&one) == 1) return;
        for (double& value : values) {
            auto* bytes = reinterpret_cast<unsigned char*>(&value);
            std::reverse(bytes, bytes + sizeof value);
        }
    }

    template <class Items>
    void send(const Items& items) {
        if (!items.empty()) std::fwrite(items.data(), sizeof items[0], items.size(), out_);
    }

    void greet(const Adapter& adapter) {
        const auto offer = [&adapter](const auto& item) {
            const Binding& binding = item.second;
            Conventions conventions = binding.conventions;
            const auto precision = conventions.extract("precision");
            std::string manners;
            for (const char* manner : output_is) {
                if (!adapter.find(item.first + '?' + manner)) continue;
                manners += (manners.empty() ? "" : ",") + json(manner);
            }
            return json(item.first) + ":{\"conventions\":" + json(conventions) +
                   (precision ? ",\"precision\":" + json(precision.mapped()) : "") +
                   (manners.empty() ? "" : ",\"manners\":[" + manners + ']') +
                   (adapter.find(item.first + "?derivative") ? ",\"derivatives\":true" : "") +
                   (binding.function.empty() ? "}"
                                             : ",\"function\":" + json(binding.function) + '}');
        };
        const auto as_is = [](const std::string& text) { return text; };
        send("\n@rotcheck hello {\"protocol\":1,\"name\":" + json(adapter.name_) +
             ",\"version\":" + json(adapter.version_) +
             ",\"precision\":" + json(adapter.precision_) +
             ",\"conventions\":" + json(adapter.conventions_) +
             ",\"operations\":{" + joined(adapter.bindings_, offer) +
             "},\"choices\":[" + joined(adapter.choices_, as_is) + "]}\n");
        std::fflush(out_);
    }

    void answer(const Adapter& adapter, const std::string& name) {
        output_.resize(rows_ * out_width_);
        status_.assign(rows_, ok);
        messages_.clear();
        failures_ = 0;
        const Binding* found = adapter.find(name);
        if (!found) return refuse("the adapter has no operation " + name);
        const Binding& binding = *found;
        if (binding.in_width != in_width_ || binding.out_width != out_width_) {
            using std::to_string;
            return refuse("the adapter's " + name + " maps " + to_string(binding.in_width) +
                          " numbers to " + to_string(binding.out_width) + ", not " +
                          to_string(in_width_) + " to " + to_string(out_width_));
        }
        for (std::size_t row = 0; row < rows_; ++row) {
#ifdef ROTCHECK_EXCEPTIONS
            try {
#endif
                binding.run(input_.data() + row * in_width_, output_.data() + row * out_width_);
#ifdef ROTCHECK_EXCEPTIONS
            } catch (const std::exception& error) {
                fail(row, raised, error.what());
            } catch (...) {
                fail(row, raised, "an exception that is not a std::exception");
            }
#endif
        }
    }

    void refuse(const std::string& reason) {
        for (std::size_t row = 0; row < rows_; ++row) fail(row, malformed, reason.c_str());
    }

    void fail(std::size_t row, Status status, const char* reason) {
        status_[row] = status;
        // All bits set is a NaN, and needs no arithmetic that fast-math builds may drop.
        std::memset(output_.data() + row * out_width_, 0xFF, out_width_ * sizeof(double));
        if (++failures_ > max_messages) return;
        std::string text = reason;
        if (text.size() > max_message_bytes) {
            std::size_t end = max_message_bytes;
            while (end > 0 && (text[end] & 0xC0) == 0x80) --end;  // not inside a UTF-8 character
            text.resize(end);
        }
        std::replace_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
        messages_ += std::to_string(row) + ' ' + text + '\n';
    }

    void reply(std::chrono::nanoseconds spent) {
        swap_if_big_endian(output_);
        send("\n@rotcheck reply " + std::to_string(rows_) + ' ' + std::to_string(spent.count()) +
             ' ' + std::to_string(messages_.size()) + '\n');
        send(output_);
        send(status_);
        send(messages_ + "@end\n");
        std::fflush(out_);
    }

    std::FILE* out_ = nullptr;
    std::size_t rows_ = 0, in_width_ = 0, out_width_ = 0, failures_ = 0;
    std::vector<double> input_, output_;
    std::string status_, messages_;
};

}  // namespace detail

// Answers rotcheck on stdin and stdout until stdin ends. Returns the exit code.
inline int serve(const std::function<Adapter()>& make_adapter) {
    detail::Server server;
    return server.run(make_adapter());
}

}  // namespace rotcheck

#endif
